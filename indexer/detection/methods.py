"""The names of the key detectors. Importing them is cheap."""

from enum import StrEnum


class KeyMethod(StrEnum):
    MODEL = "model"
    TEMPLATE = "template"
    NOTES = "notes"
