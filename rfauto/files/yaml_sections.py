"""A YAML file checked against its model, with every problem reported at once by file and line."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    PrivateAttr,
    ValidationError,
    WithJsonSchema,
    model_validator,
)
from pydantic_core import ErrorDetails, InitErrorDetails, PydanticCustomError

from rfauto.errors import InputError, did_you_mean
from rfauto.files import yaml_tree
from rfauto.files.yaml_tree import Mapping

FORMAT = 1


def _one_line(text: str) -> str:
    if re.search(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", text):
        raise ValueError("must be one line, with no control characters")
    if not text.strip():
        raise ValueError("must not be empty")
    return str(text.strip())


def _known_format(version: int) -> int:
    if version != FORMAT:
        raise ValueError(f"this rfauto reads format {FORMAT}. Correct the number, or install a newer rfauto")
    return version


def _regular_expression(pattern: str) -> str:
    try:
        re.compile(pattern)
    except re.error as error:
        raise ValueError(f"not a regular expression ({error})") from None
    return pattern


Text = Annotated[str, AfterValidator(_one_line), WithJsonSchema({"type": ["string", "number"]})]
Pattern = Annotated[str, Field(min_length=1), AfterValidator(_regular_expression)]
Format = Annotated[int, AfterValidator(_known_format), Field(description="Always 1.")]
Dbm = Annotated[float, Field(ge=-150, le=100)]
Positive = Annotated[float, Field(gt=0, le=1e9)]


def short_for(key: str, accepted: Any) -> BeforeValidator:
    """Lets a plain value stand for the mapping `{key: value}`."""

    def expand(value: object) -> object:
        return Mapping(value.line, **{key: value}) if isinstance(value, yaml_tree.Scalar) else value

    return BeforeValidator(expand, json_schema_input_type=accepted)


class Section(BaseModel):
    """A mapping in a user's file. It refuses unknown keys, and remembers its lines."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=False, defer_build=True)
    _origin: Mapping = PrivateAttr(default_factory=lambda: Mapping(1))

    @model_validator(mode="wrap")
    @classmethod
    def _locate(cls, data: object, handler: ModelWrapValidatorHandler[Self]) -> Self:
        if not isinstance(data, Mapping):
            return handler(data)
        if unknown := [key for key in data if key not in cls.model_fields]:
            errors = [_unknown_key(key, data[key], list(cls.model_fields)) for key in unknown]
            raise ValidationError.from_exception_data(cls.__name__, errors)
        section = handler(data)
        section._origin = data
        return section

    def line(self, key: str | None = None) -> int:
        return self._origin.key_lines.get(key or "", self._origin.line)

    @property
    def damaged(self) -> bool:
        """A problem here is already reported, so what now seems missing may not be."""
        return self._origin.damaged


def _unknown_key(key: str, value: object, known: list[str]) -> InitErrorDetails:
    decimal_comma = key.isdigit() and value is None
    remedy = "Write decimals with a point, not a comma." if decimal_comma else did_you_mean(key, known)
    error = PydanticCustomError("unknown_key", "{remedy}", {"remedy": remedy})
    return InitErrorDetails(type=error, loc=(key,), input=value)


SectionT = TypeVar("SectionT", bound=Section)
ValueT = TypeVar("ValueT")

_WORDING = {
    "float_parsing": "not a number. Write it with a point and no unit, such as 1.5",
    "float_type": "expected one number",
    "finite_number": "not a finite number",
    "int_parsing": "not a whole number",
    "int_type": "expected one whole number",
    "bool_parsing": "write true or false",
    "string_type": "expected plain text. Put it in quotes if it holds a colon, a comma or brackets",
    "list_type": "expected a list, such as [a, b]",
    "dict_type": "expected `key: value` lines",
    "model_type": "expected `key: value` lines",
    "too_short": "must not be empty",
    "date_from_datetime_parsing": "write the date as year-month-day, such as 2027-06-30",
    "date_from_datetime_inexact": "write the date as year-month-day, such as 2027-06-30",
}


class Problems:
    """Collects what is wrong in any number of files."""

    def __init__(self) -> None:
        self._found: list[tuple[str, int, str]] = []

    def __len__(self) -> int:
        return len(self._found)

    def add(self, path: Path, line: int, message: str) -> None:
        self._found.append((str(path), line, f"{path}:{line}: {message}"))

    def attempt(self, action: Callable[[], ValueT], path: Path | None = None, line: int = 0) -> ValueT | None:
        """The action's value. If it refuses its input, None, and its problems join ours at the given place."""
        try:
            return action()
        except InputError as error:
            for problem in error.problems:
                self._found.append((str(path), line, f"{path}:{line}: {problem}" if path else problem))
            return None

    def raise_any(self) -> None:
        if self._found:
            raise InputError(*(message for *_, message in sorted(self._found, key=lambda found: found[:2])))

    def parse(self, text: str, path: Path) -> Mapping | None:
        tree, problems = self.attempt(lambda: yaml_tree.parse(text, path)) or (None, [])
        for line, message in problems:
            self.add(path, line, message)
        return tree

    def validate(self, model: type[SectionT], tree: Mapping | None, path: Path) -> SectionT | None:
        """The model of whatever is right in the tree, so that the checks of its meaning can still run."""
        while tree is not None:
            try:
                return model.model_validate(tree)
            except ValidationError as failure:
                wrong = [(error, *_find(tree, error["loc"])) for error in failure.errors()]
            for error, holder, _, _, line in wrong:
                if not (holder.damaged and error["type"] in ("missing", "too_short")):
                    self.add(path, line, _describe(error))
            if any(container is None for _, _, container, _, _ in wrong):
                return None
            # From the end and once each, so that taking one entry from a list does not shift the next.
            for _, holder, container, key, _ in reversed({(id(one[2]), one[3]): one for one in wrong}.values()):
                holder.damaged = True
                del container[key]
        return None


def load(model: type[SectionT], text: str, path: Path) -> SectionT:
    """A file that has no checks beyond its model."""
    problems = Problems()
    loaded = problems.validate(model, problems.parse(text, path), path)
    problems.raise_any()
    assert loaded is not None
    return loaded


def _find(tree: Mapping, location: tuple[int | str, ...]) -> tuple[Mapping, Any, int | str | None, int]:
    """For the deepest value on the way: the mapping around it, its container, its key there, and its line."""
    holder, container, key, line = tree, None, None, 1
    value: Any = tree
    for step in location:
        if isinstance(value, Mapping) and step not in value and value.damaged:
            holder.damaged = True  # the mapping lost a required value, so it goes too, with no second report
            return value, container, key, line
        if isinstance(value, Mapping) and step in value:
            holder, line = value, value.key_lines.get(str(step), value.line)
        elif isinstance(value, list) and isinstance(step, int) and step < len(value):
            line = getattr(value[step], "line", line)
        else:
            break
        container, key, value = value, step, value[step]
    return holder, container, key, line


def _describe(error: ErrorDetails) -> str:
    key = next((step for step in reversed(error["loc"]) if isinstance(step, str) and step != "[key]"), "")
    if error["type"] == "unknown_key":
        return f"unknown key '{key}'. {error['msg']}"
    if error["type"] == "missing":
        return f"'{key}' is missing. Add it{': `format: 1`' if key == 'format' else ''}."
    if error["input"] is None:
        return f"{key} has no value. Give it one."
    wording = _WORDING.get(error["type"], error["msg"].removeprefix("Value error, ").replace("Input should", "must"))
    return (
        f"{key} is {str(error['input'])[:60]!r}: {wording}."
        if isinstance(error["input"], str)
        else f"{key}: {wording}."
    )
