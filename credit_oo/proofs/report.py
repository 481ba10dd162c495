"""Checks, as a report for the terminal and as a page of documentation."""

import inspect
import textwrap
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from credit_oo.proofs.checks import Check

#: Checks, by topic.
Topics = Mapping[str, Sequence[Check]]


def _name(code: Callable[..., Any]) -> str:
    function = inspect.unwrap(code)
    return f"{function.__module__}.{function.__qualname__}"


def _tally(topics: Topics) -> str:
    kinds = Counter(check.kind for checks in topics.values() for check in checks)
    return " and ".join(f"{count} {kind}{'s' * (count != 1)}" for kind, count in kinds.items())


def report(topics: Topics) -> bool:
    """Verify each check and print what is found. Give whether all passed."""
    failures = 0
    for topic, checks in topics.items():
        print(topic)
        for check in checks:
            verdict = check.verify()
            failures += not verdict
            print(f"  {'ok  ' if verdict else 'FAIL'}  {check.kind}: {check.title}")
            print(f"        {_name(check.code)}\n        {verdict.finding}", flush=True)
        print()
    print(f"{_tally(topics)}: {f'{failures} failed' if failures else 'all passed'}.")
    return not failures


def markdown(topics: Topics) -> str:
    """MyST Markdown with each claim typeset, its verdict, and a link to its function's source further down.

    A check that fails raises `AssertionError`, so that no page shows a claim that does not hold.
    """
    blocks, sources = [f"There are {_tally(topics)}."], {}
    for topic, checks in topics.items():
        blocks.append(f"## {topic}")
        for check in checks:
            if not (verdict := check.verify()):
                raise AssertionError(f"{check.title}: {verdict.finding}")
            name = _name(check.code)
            sources[name] = textwrap.dedent(inspect.getsource(inspect.unwrap(check.code)))
            about = f"**{check.kind.capitalize()}**, of [`{name}`](#source-{name.lower()}). {verdict.finding}"
            blocks += [f"### {check.title}", check.statement(), about]
    blocks.append("## The functions")
    for name, source in sorted(sources.items()):
        blocks.append(f"(source-{name.lower()})=\n```{{code-block}} python\n:caption: {name}\n\n{source}```")
    return "\n\n".join(blocks) + "\n"
