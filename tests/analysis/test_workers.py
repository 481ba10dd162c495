"""The same figures from one process, from the machine's cores, and from a Dask cluster."""

import os
import signal
import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest
from attrs import evolve

from credit_oo import Book, InputError, NettingSet, Trade
from credit_oo.analysis import Cores, cluster, run_book
from credit_oo.portfolio import ModelLeg, Settings, terms
from credit_oo.pricing import register_model
from credit_oo.risk import sensitivities
from tests.support.deposit import TermDeposit
from tests.support.markets import ACME, BANK, TODAY, euro_market
from tests.support.portfolios import MIXED, swaps


@terms
class Fuse(ModelLeg):
    """A share. The first worker to value it on the paths is killed, if it is given a file to mark that with."""

    mark: str | None = None


@register_model(Fuse)
def share(leg, state):
    if leg.mark and state.date > state.market.date and not Path(leg.mark).exists():
        Path(leg.mark).touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return state.discount(leg.expiry) * state.forward(leg.stock, leg.expiry)


@terms
class Share(Trade):
    mark: str | None = None

    def legs(self, today):
        return [Fuse(stock="XYZ", expiry="2027-01-01", mark=self.mark)]


def book_of(mark=None):
    own = [
        Share(id="share", mark=mark),
        TermDeposit(id="d", notional=1e6, rate=0.03, start=TODAY, maturity=date(2027, 1, 1)),
    ]
    sets = [MIXED, NettingSet("OWN", ACME, own), *(NettingSet(f"S{n}", ACME, swaps(3, n)) for n in range(4))]
    return Book(market=euro_market(), netting_sets=sets, settings=Settings(own=BANK, paths=128, grid="1Y"))


def tables(workers=None, mark=None):
    return {name: table.rows for name, table in run_book(book_of(mark), workers=workers).tables().items()}


def test_the_cores_give_the_figures_and_the_faults_of_one_process():
    assert tables(Cores()) == tables()
    long = TermDeposit(notional=1, rate=0, start=TODAY, maturity=date(2150, 1, 1))
    far = [NettingSet(name, ACME, [evolve(long, id=name)]) for name in "AB"]
    with pytest.raises(InputError, match=r"\(A\).*80 years at most\n.*\(B\)"):
        run_book(evolve(book_of(), netting_sets=far), workers=Cores())


@pytest.mark.slow
def test_a_cluster_gives_the_same_figures_even_if_a_worker_is_killed(tmp_path):
    alone = tables()
    with cluster(workers=2) as workers:
        assert workers.client.scheduler.address.startswith("tcp://127.0.0.1:")
        assert tables(workers) == alone
        risks = (
            sensitivities(book_of(), risks="recovery", workers=each).by_netting_set.rows for each in (None, workers)
        )
        assert next(risks) == next(risks)
        before = set(workers.client.run(os.getpid).values())
        assert tables(workers, str(tmp_path / "killed")) == alone
        assert (tmp_path / "killed").exists()
        assert before - set(workers.client.run(os.getpid).values())


@pytest.mark.slow
def test_the_flags_join_a_cluster_or_start_one_and_a_plugin_file_goes_with_the_work(example, tmp_path):
    plugin = tmp_path / "mine.py"
    plugin.write_text((Path(__file__).parents[1] / "outside" / "desk_extras.py").read_text())
    with (example / "trades.csv").open("a") as file:
        file.write("owed,receivable,ACME-RATES,buy,1000000,,2029-06-29,,,,,,,\n")

    def xva(*flags):
        command = ["credit_oo", "run", example, "--out", tmp_path / "out", "--plugin", plugin, *flags]
        quick = ["--set", "paths=32", "--set", "grid=2Y", "--set", "loss_scenarios=16", "--no-report"]
        subprocess.run([sys.executable, "-m", *command, *quick], check=True, capture_output=True)
        return (tmp_path / "out" / "xva.csv").read_text()

    with cluster(workers=1) as workers:
        assert xva() == xva("--scheduler", workers.client.scheduler.address) == xva("--workers", "1")
