"""Builds the C core and its Cython binding. Everything else is in pyproject.toml."""

from setuptools import find_packages, setup

setup(
    packages=[*find_packages(include=["bmci*"]), "bmci_gui"],
    package_dir={"bmci": "bmci", "bmci_gui": "gui"},
    package_data={"": ["py.typed", "*.pyi", "*.toml", "*.css"]},
)
