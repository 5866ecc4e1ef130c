"""What scikit-learn asks of an estimator, given without depending on scikit-learn."""

import inspect
import sys
from typing import Any, ClassVar, Self

from bmci.errors import BmciError


class Estimator:
    """A subclass keeps each constructor argument, unchanged, under the argument's name."""

    _kind: ClassVar[str | None] = None  # "classifier", "regressor" or "clusterer"
    _learnt: ClassVar[str]  # an attribute that only ``fit`` sets

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The constructor's arguments. None of them is an estimator, so ``deep`` adds nothing."""
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def set_params(self, **changes: Any) -> Self:
        """Change arguments, which are checked as the constructor does. What was learnt is lost."""
        params = self.get_params()
        if unknown := sorted(changes.keys() - params.keys()):
            raise BmciError(
                f"{type(self).__name__} has no parameter {unknown[0]!r}. Use {', '.join(params)}."
            )
        self.__dict__ = type(self)(**params | changes).__dict__
        return self

    def __repr__(self) -> str:
        params = ", ".join(f"{name}={value!r}" for name, value in self.get_params().items())
        return f"{type(self).__name__}({params})"

    @property
    def _estimator_type(self) -> str | None:
        """How scikit-learn before 1.6 asks for the kind."""
        return self._kind

    def __sklearn_tags__(self) -> Any:
        utils = sys.modules["sklearn.utils"]  # only scikit-learn calls this, so it is loaded
        return utils.Tags(
            estimator_type=self._kind,
            target_tags=utils.TargetTags(required=self._kind in ("classifier", "regressor")),
            classifier_tags=utils.ClassifierTags() if self._kind == "classifier" else None,
            regressor_tags=utils.RegressorTags() if self._kind == "regressor" else None,
            transformer_tags=utils.TransformerTags() if hasattr(self, "transform") else None,
        )

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, self._learnt)

    def _require_fit(self) -> None:
        if not self.__sklearn_is_fitted__():
            raise BmciError(f"This {type(self).__name__} has learnt nothing yet. Call fit first.")
