"""Lets small models meet the engines that only a long run would set up."""

from tauten._model import tuning


def hurry(monkeypatch, slice_ticks, least_share=1):
    monkeypatch.setattr(tuning, "SLICE_TICKS", slice_ticks)
    monkeypatch.setattr(tuning, "FIRST_SLICE_TICKS", slice_ticks)
    monkeypatch.setattr(tuning, "TRIAL_TICKS", 2 * slice_ticks)
    monkeypatch.setattr(tuning, "SETUP_TICKS_PER_ARGUMENT", dict.fromkeys(tuning.SETUP_TICKS_PER_ARGUMENT, 0))
    monkeypatch.setattr(tuning, "LEAST_SHARES", (least_share,) * 3)
