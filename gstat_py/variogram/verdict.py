"""Whether the data contradict a model, and which model should then take its place."""

from __future__ import annotations

import numpy as np

from gstat_py.models.model import Model, Term
from gstat_py.variogram.residuals import Residuals
from gstat_py.variogram.trial import Trial

_ROUGH = Term(1, "Exp", 1)
_SMOOTH = (Term(1, "Mat", 1, 1.5), Term(1, "Mat", 1, 2.5))

# Gains are differences in the log density of the data. The rival is tuned to the trial, so it
# gains a little over any sound model, and more if the data have long tails.
_SMOOTHNESS_COST = 1.0  # for each step; a model that is too smooth errs more than one too rough
_LEAST_GAIN = 5.0  # in all; more than three tuned parameters give by chance
_NOTABLE_GAIN = 0.1  # for each target; about that of errors which are a tenth smaller
_STANDARD_ERRORS = 3.0  # a notable gain counts if it is this sure, and so not from a few targets
_GROSS_GAIN = 0.25  # for each target; this counts even if a few targets give it
_SOME_STRUCTURE = 1.0  # in all, over a pure nugget; a model that gains less has found nothing
_CLEAR_STRUCTURE = 3.0  # in all, over a pure nugget; noise rarely gives the rival as much


class Verdict:
    """The trial of one variable, and the best model in it; a smooth one only if that is allowed."""

    def __init__(self, data: Residuals, smooth: bool) -> None:
        self.trial = Trial(data)
        nugget = Model((Term(float(data.values.var()), "Nug"),))
        self._nugget_score = self.trial.scaled(nugget)[0]
        tried = [self.trial.best(term) for term in (_ROUGH, *(_SMOOTH if smooth else ()))]
        merits = [score - _SMOOTHNESS_COST * step for step, (score, _) in enumerate(tried)]
        self._rival_score, self.rival = tried[int(np.argmax(merits))]

    def rejects(self, model: Model) -> bool:
        """Whether the rival is clearly better."""
        if not np.isfinite(self._rival_score):
            return False
        gains = self.trial.scores(self.rival) - self.trial.scores(model)
        if not np.isfinite(gains).all():
            return True
        if self._has_found_nothing(model) and self._has_clear_structure():
            return True
        if gains.sum() < _LEAST_GAIN:
            return False
        sure = gains.mean() > _STANDARD_ERRORS * gains.std() / np.sqrt(len(gains))
        return bool(gains.mean() > (_NOTABLE_GAIN if sure else _GROSS_GAIN))

    def finds_no_structure(self, model: Model) -> bool:
        """Whether a model, and any other that was tried, is about as good as a pure nugget."""
        return self._has_found_nothing(model) and not self._has_clear_structure()

    def _has_found_nothing(self, model: Model) -> bool:
        return self.trial.scaled(model)[0] < self._nugget_score + _SOME_STRUCTURE

    def _has_clear_structure(self) -> bool:
        return self._rival_score > self._nugget_score + _CLEAR_STRUCTURE
