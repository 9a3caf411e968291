"""The fast simulator beside the plain one, its generated code, and the cost of one district.

python -m bench.simulator
"""

import re
import time
import timeit
from collections.abc import Callable

import numpy as np
from numba import jit, typeof
from threadpoolctl import threadpool_limits

from bench.coverage import LAST_YEAR, YEARS, random_model
from data.bundled import BUNDLED_STUDY
from data.study.reading import read_study
from engine.fitting.district import District, country_settings
from engine.inputs.complete import complete_country
from engine.models.epp import fast, plain
from engine.models.epp.parameters import parameter_count
from engine.sampling import prior

DRAWS = 1024
ONE, ROWS = np.float32(1), np.zeros(1, dtype=np.float32)
INNER_LOOPS = {
    fast.update_rate: (ROWS, np.zeros((2, 2)), 0, 0, 0),
    fast.step_before_art: (ROWS, ROWS, ONE, ONE, ONE),
    fast.step_untreated: (ROWS, ROWS, ONE, ONE, ONE, 0),
    fast.step_treated: (ROWS, ROWS, ONE, ONE, ONE),
    fast.step_interrupted: (ROWS, ROWS, ONE),
    fast.interrupt_and_resume: (ROWS, ONE, ONE),
    fast.find_need: (ROWS, ONE, ONE, ONE, ONE),
    fast.start_art: (ROWS,),
    fast.stop_art: (ROWS,),
}
# Multiplications and fused multiply-adds in float32, on x86 and on ARM.
PACKED = re.compile(r"\bv?(?:mul|fn?m(?:add|sub)\d*)ps\b|\bfm(?:ul|la|ls)(?:\.4s|\s+v\d+\.4s)")
SCALAR = re.compile(r"\bv?(?:mul|fn?m(?:add|sub)\d*)ss\b|\bfn?m(?:ul|add|sub)\s+s\d")


def microseconds_a_draw(work: Callable[[], object], repeats: int) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeats)) / DRAWS * 1e6


def compare_simulators() -> None:
    rng = np.random.default_rng(0)
    model = random_model(rng)
    parameters = prior.to_parameters(rng.standard_normal((parameter_count(LAST_YEAR), DRAWS)))
    factors, each = np.ones((3, DRAWS)), parameters.T.copy()
    slow = microseconds_a_draw(lambda: [plain.simulate(model, draw) for draw in each], 4)
    quick = microseconds_a_draw(
        lambda: fast.simulate(model, parameters, factors, YEARS[0], LAST_YEAR), 50
    )
    print(f"A trajectory to {LAST_YEAR}, transmission rate included:")
    print(f"  plain {slow:.0f} µs, fast {quick:.2f} µs: {slow / quick:.0f} times (at least 12)")


def count_instructions() -> None:
    print("Multiplications in the generated code:")
    for kernel, arguments in INNER_LOOPS.items():
        # Code loaded from the disk cache cannot be inspected.
        fresh = jit(**kernel.targetoptions)(kernel.py_func)
        signature = tuple(map(typeof, arguments))
        fresh.compile(signature)
        code = fresh.inspect_asm(signature)
        packed, scalar = len(PACKED.findall(code)), len(SCALAR.findall(code))
        print(f"  {kernel.__name__:28} {packed:4} vector {scalar:4} scalar")


def time_districts() -> None:
    study = read_study(BUNDLED_STUDY)
    districts = [
        District(inputs, country_settings(study.settings, country))
        for country in ("MOZ", "SEN", "ZWE")
        for inputs in complete_country(study.only([country])).leaves[::4]
    ]
    districts[0].fit()
    began = time.process_time()
    for district in districts:
        district.simulate(district.fit())
    seconds = (time.process_time() - began) / len(districts)
    print(f"A district's 1,000 draws, mean of {len(districts)}: {seconds:.3f} CPU-s (at most 0.15)")


def main() -> None:
    with threadpool_limits(1):
        compare_simulators()
        count_instructions()
        time_districts()


if __name__ == "__main__":
    main()
