"""All that exists only for the programs and result folders of earlier releases."""
