"""with_python_api.py N: the model of pep-iga, written in our Python API."""

import json
import math
import sys
import time

import tightbound as tb


def iga(n: int) -> tb.Model:
    model = tb.Model()
    f = model.function(tb.smooth_convex(1), "f")
    h = model.function(tb.differentiable(tb.strongly_convex(1)), "h")
    optimum = f.minimizer()
    x = z = model.point("x0")
    model.initial_condition(f(x) - f(optimum) + tb.bregman_divergence(h, optimum, x) <= 1)
    t = 1.0
    for _ in range(n):
        y = x + (z - x) / t
        z = tb.bregman_gradient_step(h, h.gradient(z), f.gradient(y), t).point
        x = x + (z - x) / t
        t = (1 + math.sqrt(1 + 4 * t * t)) / 2
    model.measure(f(x) - f(optimum))
    return model


def main() -> None:
    start = time.perf_counter()
    result = tb.solve(iga(int(sys.argv[1])))
    seconds = time.perf_counter() - start
    print(json.dumps({"status": result.status, "value": result.value, "seconds": seconds}))


if __name__ == "__main__":
    main()
