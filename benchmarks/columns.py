"""Column generation with HiGHS: its time against the whole model, and how often it is correct."""

from statistics import median

import models
from experiments.instances import Generated, generate
from experiments.judging.verdicts import judge

LAYERS = ("matrix", "pyomo", "pulp")
LARGE = Generated("dirichlet", 1_000, seed=0, index=0)
REPEATS = 3
HARD = ("loguniform:12", "loguniform:30")
HARD_N = 40
HARD_COUNT = 1_000


def solved(instance: Generated, formulation: str, layer: str) -> tuple[models.Answer, bool]:
    """The answer, and whether it is correct."""
    p, q = instance.weights()
    answer = models.solve(p, q, "primal", formulation, layer, "highs")
    return answer, judge(answer, "primal", formulation, p, q)["verdict"] == "correct"


def main() -> None:
    for family in HARD:
        instances = list(generate(family, HARD_N, seed=0, count=HARD_COUNT))
        for layer in LAYERS:
            correct = sum(solved(instance, "columns", layer)[1] for instance in instances)
            print(f"{family}, n = {HARD_N}, {layer}: {correct} of {HARD_COUNT} correct", flush=True)

    whole, correct = solved(LARGE, "paper", "matrix")
    print(
        f"n = {LARGE.n}, paper, matrix: {whole.total_s:.2f} s{'' if correct else ', NOT CORRECT'}"
    )
    for layer in LAYERS:
        answers, verdicts = zip(
            *(solved(LARGE, "columns", layer) for _ in range(REPEATS)), strict=True
        )
        seconds = median(answer.total_s for answer in answers)
        print(
            f"n = {LARGE.n}, columns, {layer}: {seconds:.2f} s in {answers[0].rounds} rounds, "
            f"ratio {seconds / whole.total_s:.3f}{'' if all(verdicts) else ', NOT CORRECT'}"
        )


if __name__ == "__main__":
    main()
