"""The fuzzer's routing models."""

import re
from pathlib import Path

from tauten_comparisons._checker.validation import validate
from tauten_comparisons._fuzzing import tours
from tauten_comparisons._fuzzing.cases import random_case
from tauten_comparisons._fuzzing.constraints import GENERATED
from tauten_comparisons._fuzzing.tours.models import TOURS, drawn


def test_a_quick_round_finds_no_fault(compare):
    code, output, _ = compare("fuzz", "--generators", "route", "--solver", "tauten -p 1", "--count", 40)
    assert code == 0 and "40 agreed with ref-cpsat" in output, output


def test_a_seed_gives_one_valid_model():
    for seed in range(60):
        case, again = (random_case(seed, GENERATED, (), list(TOURS)) for _ in range(2))
        assert case.text() == again.text()
        validate(case.as_read().program)


def test_every_near_miss_is_reached_and_changes_a_model():
    def stated(fleet, goal, _):
        return repr([fleet.draft.constraints, [x.domain for x in fleet.draft.planted], goal])

    source = "".join(path.read_text() for path in Path(tours.__file__).parent.glob("*.py"))
    unseen = set(re.findall(r'errs\("(.*?)"\)', source))
    for seed in range(30):
        for name in TOURS:
            plain = drawn(seed, name, GENERATED, [])
            for kind in unseen & set(plain[0].occasions):
                if stated(*drawn(seed, name, GENERATED, [(kind, 1)])) != stated(*plain):
                    unseen.remove(kind)
    assert unseen == set()
