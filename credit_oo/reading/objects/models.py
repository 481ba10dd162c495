"""Reads the table `models`, which has a row for each parameter of each model.

The column `model` has the word of any `RateModel`, `AssetModel` or `IntensityModel`, ours or a plugin's. The class's
fields are its parameters. Its interface says what `name` is: a currency, a stock or pair, or a counterparty.
"""

from collections.abc import Iterable
from typing import Any

from attrs import define, field, frozen

from credit_oo.core import Fault, InputError, hint, keyword, tidy, to_currency
from credit_oo.models import BUILT_IN_MODELS, AssetModel, IntensityModel, Model, ModelFit, RateModel
from credit_oo.reading.cells.rows import take, take_class, take_parsed
from credit_oo.reading.objects.reader import Reader
from credit_oo.reading.objects.records import Names, build, columns_of

_INTERFACES = (RateModel, AssetModel, IntensityModel)


@frozen
class BookModels:
    """A book's models, by name. One whose rows are at fault is `None`, so that its name is still known."""

    #: By currency: a `RateModel`.
    rates: dict[str, Any] = field(factory=dict)
    #: By currency: the request for a rate model to be fitted. Such a currency is not in `rates`.
    rate_fits: dict[str, ModelFit] = field(factory=dict)
    #: By stock or currency pair: an `AssetModel`.
    assets: dict[str, Any] = field(factory=dict)
    #: By counterparty: an `IntensityModel`, or the request for one to be fitted.
    intensities: dict[str, Any] = field(factory=dict)

    @property
    def names(self) -> list[str]:
        """Every name that has a model."""
        return [*self.rates, *self.rate_fits, *self.assets, *self.intensities]


@define
class _ModelRows:
    """The rows that give the parameters of one model."""

    word: str
    cls: type[Model]
    name: str
    first_row: int
    #: By parameter: its row, and its text unless that is blank.
    rows: dict[str, int] = field(factory=dict)
    texts: dict[str, str] = field(factory=dict)

    def add(self, number: int, cells: dict[str, str]) -> None:
        """Take one row's parameter and value."""
        written = take(cells, "parameter")
        parameters = [name for name in columns_of(self.cls) if name not in self.cls.python_only]
        parameter = keyword(written, parameters)
        if parameter is None:
            raise InputError(f"{self.word} has no {written}{hint(tidy(written), parameters)}", column="parameter")
        if self.rows.setdefault(parameter, number) != number:
            raise InputError(f"row {self.rows[parameter]} gives {parameter} already", column="parameter")
        if "value" in cells:
            self.texts[parameter] = cells["value"]

    def placed(self, fault: Fault) -> Fault:
        """A fault of the model at the row of its parameter, or at its first row if it has no such row."""
        number = self.rows.get(fault.column or "", self.first_row)
        subject = f"{self.name} {fault.column}" if fault.column else self.name
        return Fault(fault.cause, "models", number, subject, "value")


def read_models(reader: Reader, names: Names) -> BookModels:
    """The book's models, and its requests for models to be fitted."""
    models = BookModels()
    for rows in _group_rows(reader, names):
        model = None
        try:
            model = _build_model(rows)
        except InputError as error:
            for fault in error.faults:
                reader.faults.add(rows.placed(fault))
        if issubclass(rows.cls, AssetModel):
            models.assets[rows.name] = model
        elif issubclass(rows.cls, IntensityModel):
            models.intensities[rows.name] = model
        elif isinstance(model, ModelFit):
            models.rate_fits[rows.name] = model
        else:
            models.rates[rows.name] = model
    return models


def _group_rows(reader: Reader, names: Names) -> Iterable[_ModelRows]:
    """The table's rows, gathered by model. A name may have only one model of each interface."""
    classes = reader.plugins.of(Model)
    groups: dict[tuple[type, str], _ModelRows] = {}
    for row in reader.rows("models"):
        cells = dict(row.cells)
        with reader.at("models", row.number, cells.get("name")):
            word, cls = take_class(cells, "model", classes)
            interface = next(base for base in _INTERFACES if issubclass(cls, base))
            name = take_parsed(cells, "name", to_currency if interface is RateModel else str)
            if interface is IntensityModel and name not in names:
                raise InputError(f"{name} is not in the counterparties table{hint(name, names)}", column="name")
            group = groups.setdefault((interface, name), _ModelRows(word, cls, name, row.number))
            if group.cls is not cls:
                cause = f"row {group.first_row} gives {name} a {group.word} model, so it cannot be {word} too: keep one"
                raise InputError(cause, column="model")
            group.add(row.number, cells)
    return groups.values()


def _build_model(rows: _ModelRows) -> Model | ModelFit:
    """The model, or the request to fit it if a parameter says `fit`. One that is merely missing is a fault.

    The class has a stand-in for each value to be fitted, so that its other parameters are checked as usual.
    """
    cls = rows.cls
    free = [parameter for parameter in cls.fittable if tidy(rows.texts.get(parameter, "")) == "fit"]
    stand_ins = {parameter: str(cls.fittable[parameter]) for parameter in free}
    model = build(cls, rows.texts | stand_ins, {}, f"a {rows.word} model")
    if not free:
        return model
    try:
        if not _can_be_fitted(cls):
            raise InputError(f"{rows.word} cannot be fitted: give each of its parameters")
        return model.fit_request(free)
    except InputError as error:
        raise error.at(column=free[0]) from None


def _can_be_fitted(cls: type[Model]) -> bool:
    """Whether a class's `fit_request` can be honoured.

    A book has no quotes to which an asset's model could be fitted. And a user's subclass of one of our models must not
    inherit its request, as the result of that fit would be our model, and not theirs.
    """
    inherits_ours = any(cls is not ours and cls.fit_request is ours.fit_request for ours in BUILT_IN_MODELS)
    return not inherits_ours and not issubclass(cls, AssetModel)
