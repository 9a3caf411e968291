"""The reading of a link's scenarios and allocation."""

from collections.abc import Iterator
from contextlib import contextmanager

from dashboard.views.parameter import Link
from dashboard.views.scenario_codes import MOST_RULES, NotStoredError, decode_request, decode_rule
from data.messages import message
from data.problems import InputError
from engine.results.rules import Plan, Rule, Scenario
from engine.scenarios.allocation import Request, check_request
from engine.scenarios.checks import check_scenario

MOST_SIDE_BY_SIDE = 3


@contextmanager
def _explained(link: Link) -> Iterator[None]:
    try:
        yield
    except NotStoredError:
        link.notices.append(
            message(
                "This link names a file that this server does not have, or has no longer. Load "
                "the file again in the Scenarios tab."
            )
        )
        raise
    except InputError as error:
        link.notices.append(error.problems[0].as_message())
        raise ValueError from error


def read_rule(code: str, link: Link) -> Rule | Plan:
    with _explained(link):
        rule = decode_rule(code)
        check_scenario(link.results.study.settings, link.results.fitted.tree, (rule,))
    return rule


def gather_rules(rules: list[Rule | Plan], link: Link) -> Scenario:
    if len(rules) > MOST_RULES:
        link.notices.append(
            message("A scenario holds {most} rules at most, so this was left out.", most=MOST_RULES)
        )
        return ()
    return tuple(rules)


def read_other(codes: str, link: Link) -> Scenario:
    return gather_rules([read_rule(code, link) for code in codes.split(",", MOST_RULES)], link)


def gather_others(others: list[Scenario], link: Link) -> tuple[Scenario, ...]:
    distinct = tuple(dict.fromkeys(filter(None, others)))
    if len(distinct) >= MOST_SIDE_BY_SIDE:
        link.notices.append(
            message(
                "{most} scenarios stand side by side at most, so the others were left out.",
                most=MOST_SIDE_BY_SIDE,
            )
        )
    return distinct[: MOST_SIDE_BY_SIDE - 1]


def read_request(code: str, link: Link) -> Request:
    with _explained(link):
        request = decode_request(code)
        check_request(link.results.study.settings, link.results.fitted.tree, request)
    return request
