import ast
import copy
import pickle
import threading
from string import Formatter

import numpy as np

from data.messages import in_words, joined, listing, message, speaking, verbatim
from data.messages.catalogue import KEYWORDS, source_files
from data.problems import Problem
from tests.pseudo_language import bypassed, pseudo_language


def test_a_kept_message_is_worded_again_with_the_languages_plurals_and_marks():
    kept = joined([listing(range(1205), limit=1), verbatim(np.float32(0.5))])
    assert kept == "0 and 1,204 more 0.5"
    with speaking(pseudo_language()):
        assert in_words(kept) == "0 áñđ 1.204 ɱóŕé 0,5"
        assert in_words(message("{share:.1%}", share=0.125)) == "12,5\xa0%"


def test_a_users_text_is_never_read_as_a_template():
    assert joined([verbatim("{0} {x.y}"), "{z}"]) == "{0} {x.y} {z}"


def test_a_problem_is_worded_where_it_is_shown_even_after_a_journey_between_processes():
    problem = Problem("art.csv", listing("abcdefg"), verbatim(""), row=1200)
    for travelled in (pickle.loads(pickle.dumps(problem)), copy.deepcopy(problem)):
        assert str(travelled) == "art.csv, row 1200: a, b, c, d, e and 2 more"
        with speaking(pseudo_language()):
            assert bypassed(travelled) == ["art", "csv"]


def test_one_threads_language_is_not_anothers():
    heard = []
    with speaking(pseudo_language()):
        other = threading.Thread(target=lambda: heard.append(listing("ab", limit=1)))
        other.start()
        other.join()
    assert heard == ["a and 1 more"]


def test_every_template_is_a_literal_whose_fields_are_named_and_given():
    faults = []
    for path in source_files():
        for call in ast.walk(ast.parse(path.read_text("utf-8"))):
            name = getattr(getattr(call, "func", None), "id", None)
            if name not in KEYWORDS:
                continue
            templates = call.args[: 1 if name == "message" else 2]
            given = {keyword.arg for keyword in call.keywords}
            if not all(isinstance(template, ast.Constant) for template in templates):
                faults.append(f"{path}:{call.lineno} is not a literal")
                continue
            fields = {f for t in templates for _, f, _, _ in Formatter().parse(t.value)} - {None}
            if None not in given and fields - {"count"} != given - {"count"}:
                faults.append(f"{path}:{call.lineno} has {fields} and is given {given}")
    assert faults == []
