"""Names for the array types in annotations."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# The element types are Any because numpy's stubs lose them in mixed arithmetic.
RealArray: TypeAlias = NDArray[Any]
ComplexArray: TypeAlias = NDArray[Any]
IntegerArray: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
