"""A book that every command runs in a moment and without a warning, for the tests of the command line."""

from typer.testing import CliRunner

from credit_oo.cli import app

_SWAP_COLUMNS = "id,type,netting_set,side,notional,maturity,rate,index"
_TABLES = {
    "settings": ["key,value", "valuation_date,2026-06-30", "paths,512", "grid,1Y"],
    "rates": ["curve,instrument,tenor,quote", "EUR-ESTR,zero,10Y,2%"],
    "counterparties": ["name", "Alder"],
    "credit": ["name,instrument,tenor,quote", "Alder,hazard,10Y,2%"],
    "netting_sets": ["id,counterparty", "A,Alder", "B,Alder"],
    "models": ["model,name,parameter,value", "hull_white,EUR,mean_reversion,0.03", "hull_white,EUR,volatility,80bp"],
    "trades": [_SWAP_COLUMNS, "a,irs,A,pay,1m,2Y,2%,EUR-ESTR", "b,irs,B,receive,1m,2Y,2%,EUR-ESTR"],
    "candidates": [_SWAP_COLUMNS, "c,irs,A,receive,1m,2Y,2%,EUR-ESTR"],
}


def write_small_book(folder, counterparty="Alder"):
    folder.mkdir()
    for name, lines in _TABLES.items():
        text = "\n".join(lines).replace("Alder", f'"{counterparty}"')
        (folder / f"{name}.csv").write_text(f"{text}\n", encoding="utf-8", newline="")
    return folder


def credit_oo(*arguments):
    """The outcome of a command, run in this process."""
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
