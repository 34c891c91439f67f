"""pandera schemas that always validate.

pandera can be switched off, held to column types, or moved to another backend, by the environment or by the program
that imports tieout. Such a setting is meant for that program's own frames, and must not change a verdict.
"""

from __future__ import annotations

from typing import Any

import pandera.pandas as pa
from pandera.backends.pandas.components import ColumnBackend
from pandera.backends.pandas.container import DataFrameSchemaBackend
from pandera.config import ValidationDepth, config_context


class Schema(pa.DataFrameSchema):
    def validate(self, *args: Any, **kwargs: Any) -> Any:
        with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
            return super().validate(*args, **kwargs)

    @classmethod
    def get_backend(cls, check_obj: Any = None, check_type: type | None = None) -> Any:
        pa.DataFrameSchema.get_backend(check_obj, check_type)  # registers the backends of the checks
        return DataFrameSchemaBackend()


class Column(pa.Column):
    @classmethod
    def get_backend(cls, check_obj: Any = None, check_type: type | None = None) -> Any:
        return ColumnBackend()
