"""How an option is declared, and the frozen record that holds a set of options.

An option has two types: what a user may give, and the one form in which it is kept and saved. Type
checkers take the first for the record's keywords, and the second for its attributes.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator, Mapping
from types import MappingProxyType
from typing import (
    TYPE_CHECKING,
    Any,
    ClassVar,
    Generic,
    NamedTuple,
    ParamSpec,
    Self,
    TypeVar,
    cast,
    dataclass_transform,
    get_args,
    overload,
)

from lossframe._errors import InputError, suggestion
from lossframe._keywords import KEYWORDS

Given = TypeVar("Given")
Kept = TypeVar("Kept")
Group = TypeVar("Group", bound="Options")
Keywords = ParamSpec("Keywords")
Returned = TypeVar("Returned")


class UnknownOption(InputError, TypeError):
    """Python raises a TypeError for an unknown keyword, and callers may catch that."""


class NumberFlag(NamedTuple):
    """A second flag of one option, which takes the option's value where that is a number."""

    key: str
    help: str


class Option(Generic[Given, Kept]):
    """One option, as a keyword, a flag, a key of a job file and a saved setting.

    `metavar` stands for the value in `--help`. A switch has an empty one, and an option that is no
    flag has None. `tidy` checks a given value and puts it in its kept form; it is told the flag, so
    that a refusal can name it. `parse` makes a number of what is typed at a shell. Where
    only some values name a file, `is_path` tells which.
    """

    def __init__(
        self,
        metavar: str | None,
        help: str,
        tidy: Callable[[Any, str], Any] = lambda value, flag: value,
        default: Any = None,
        *,
        parse: type | None = None,
        repeats: bool = False,
        is_path: bool | Callable[[Any], bool] = False,
        key: str | None = None,
        as_number: NumberFlag | None = None,
    ) -> None:
        self.metavar, self.help, self.tidy, self.default = metavar, help, tidy, default
        self.parse, self.repeats, self.is_path, self._key = parse, repeats, is_path, key
        self.as_number = as_number

    def __set_name__(self, owner: type, name: str) -> None:
        self.name, self._owner = name, owner
        self.key = self._key or name.replace("_", "-")
        self.flag = f"--{self.key}"
        for key in (self.key, self.key_for(0)):
            KEYWORDS[f"--{key}"] = f"{name}=True" if self.metavar == "" else f"{name}="

    @overload
    def __get__(self, options: None, owner: type) -> Self: ...
    @overload
    def __get__(self, options: Options, owner: type) -> Kept: ...
    def __get__(self, options: Options | None, owner: type) -> Any:
        if options is None:
            return self
        # Storing the value on the record hides this method, so each option is tidied once.
        value = vars(options)[self.name] = self.kept(options.given.get(self.name, self.default))
        return value

    if TYPE_CHECKING:  # This is where type checkers look for the type of the keyword.

        def __set__(self, options: Options, value: Given | None) -> None: ...

    def kept(self, value: Any) -> Any:
        return None if value is None else self.tidy(value, self.flag)

    def names_a_file(self, value: Any) -> bool:
        return self.is_path(value) if callable(self.is_path) else self.is_path

    def as_parameter(self) -> inspect.Parameter:
        default = self.default if self.default or self.default is False else None
        return inspect.Parameter(self.name, inspect.Parameter.KEYWORD_ONLY, default=default)

    def key_for(self, value: Any) -> str:
        return self.as_number.key if self.as_number and isinstance(value, float | int) else self.key

    @property
    def kept_type(self) -> Any:
        return get_args(inspect.get_annotations(self._owner)[self.name])[1]


@dataclass_transform(kw_only_default=True)
class _Declared:
    """Tells type checkers that the annotated attributes of a subclass are its keywords."""


class Options(_Declared):
    """A frozen set of options. It knows which were given; None stands for one that was not."""

    declared: ClassVar[dict[str, Option[Any, Any]]] = {}
    """Every option by its name, with those of the first base class first."""
    always_saved: ClassVar[tuple[str, ...]] = ()
    """The options that a saved result holds even at their defaults."""

    def __init__(self, /, **given: Any) -> None:
        known = self.declared
        given = {name: _lasting(value) for name, value in given.items() if value is not None}
        for name in given.keys() - known.keys():
            meant = self.keys().get(name)
            hint = f" In Python it is {meant.name}=." if meant else suggestion(name, known)
            raise UnknownOption(f"There is no option {name!r} here.{hint}")
        vars(self)["_given"] = given

    def __init_subclass__(cls, kw_only: bool = True) -> None:
        groups = [base for base in cls.__bases__ if issubclass(base, Options)]
        cls.declared = {name: one for group in groups for name, one in group.declared.items()}
        cls.declared |= {name: one for name, one in vars(cls).items() if isinstance(one, Option)}

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """Makes the options from keywords that a type checker cannot see."""
        return cls(**given)

    @classmethod
    def keys(cls) -> dict[str, Option[Any, Any]]:
        """Every option by the name of its flag, which is also its key in a job file."""
        return {key: one for one in cls.declared.values() for key in (one.key, one.key_for(0))}

    @classmethod
    def by_keys(cls, given: Mapping[str, Any]) -> Self:
        """Makes the options from values named as flags, as at the shell and in a job file."""
        keys = cls.keys()
        found: dict[str, Any] = {}
        for key, value in given.items():
            if (option := keys.get(key)) is None:
                meant = cls.declared.get(key)
                hint = f" Here it is {meant.key!r}." if meant else suggestion(key, keys)
                raise InputError(f"There is no option {key!r}.{hint}")
            if option.name in found:
                raise InputError(f"Give --{option.key_for(0)} or {option.flag}, not both.")
            if key != option.key and key != option.key_for(value):
                raise InputError(f"--{key} takes a number, not {value!r}.")
            found[option.name] = value
        return cls(**found)

    @classmethod
    def as_saved(cls, kept: Mapping[str, Any]) -> Self:
        """Makes the options from saved values, unchecked, since an older rule passed them."""
        options = cls(**kept)
        vars(options).update(options.given)
        return options

    @property
    def given(self) -> Mapping[str, Any]:
        """The options that were given, as they were given."""
        return MappingProxyType(vars(self)["_given"])

    def as_given(self, option: Option[Given, Any]) -> Given | None:
        """An option's value as it was given, since a frame or an array has no saved form."""
        return self.given.get(option.name)

    def chosen(self) -> dict[str, Any]:
        """The kept form of each option that differs from its default. This checks them all."""
        options = (option for name, option in self.declared.items() if name in self.given)
        return {
            option.name: value
            for option in options
            if (value := getattr(self, option.name)) != option.kept(option.default)
        }

    def only(self, group: type[Group]) -> Group:
        return group.of({k: v for k, v in self.given.items() if k in group.declared})

    def overruled(self, **given: Any) -> Self:
        return self.of({**self.given, **given})

    def left_by(self, later: Options) -> Self:
        """The options that still stand beside those given later."""
        return self.overruled(**dict.fromkeys(later.given))

    def under(self, later: Options) -> Self:
        """The one rule for overruling: a later option replaces that option alone, and empty text
        takes it away."""
        given = {name: value for name, value in later.given.items() if not _is_empty(value)}
        return self.left_by(later).overruled(**given)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"Options are frozen, so {name} cannot be set.")

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.chosen() == other.chosen()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{k}={v!r}' for k, v in self.given.items())})"


def _is_empty(value: Any) -> bool:
    """A flag that repeats arrives as a tuple."""
    only = value[0] if isinstance(value, tuple) and len(value) == 1 else value
    return isinstance(only, str) and not only


def _lasting(value: Any) -> Any:
    """A generator could be read only once. An open file is left as it is."""
    return list(value) if isinstance(value, Iterator) and not hasattr(value, "read") else value


def keywords_of(
    group: Callable[Keywords, Options],
) -> Callable[[Callable[..., Returned]], Callable[Keywords, Returned]]:
    """Shows editors, type checkers and `help` the options that a function takes as `**keywords`."""

    def shown(function: Callable[..., Returned]) -> Callable[Keywords, Returned]:
        signature = inspect.signature(function)
        own = [one for one in signature.parameters.values() if one.kind != one.VAR_KEYWORD]
        options = cast(type[Options], group).declared.values()
        others = [option for option in options if option.name not in signature.parameters]
        added = [one.as_parameter() for one in others]
        vars(function).update(__signature__=signature.replace(parameters=own + added))
        lines = [inspect.getdoc(function) or "", "", *(f"{o.name}: {o.help}" for o in others)]
        function.__doc__ = "\n".join(lines)
        return function

    return shown
