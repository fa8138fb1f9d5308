//! Hands a column to Python through the Arrow PyCapsule interface, without a copy.

use arrow_array::ffi::to_ffi;
use arrow_array::{Array, ArrayRef, Decimal128Array};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

/// Columns cross one by one, because polars needs its thread pool to take in a whole table, and
/// that pool hangs in a forked child.
#[pyclass(frozen, module = "kcsim._core")]
pub struct Column(ArrayRef);

impl Column {
    pub fn new(array: impl Array + 'static) -> Self {
        Self(std::sync::Arc::new(array))
    }

    /// Whole numbers below 1e38, which is Arrow's widest kind that polars and Parquet both have.
    pub fn wide(values: impl Iterator<Item = u128>) -> Self {
        let array = Decimal128Array::from_iter_values(values.map(u128::cast_signed));
        Self::new(array.with_precision_and_scale(38, 0).expect("38 digits fit 128 bits"))
    }
}

type Capsule<'py> = Bound<'py, PyCapsule>;

#[pymethods]
impl Column {
    #[pyo3(signature = (requested_schema=None))]
    fn __arrow_c_array__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<(Capsule<'py>, Capsule<'py>)> {
        // The interface lets a producer ignore the request.
        drop(requested_schema);
        let (array, schema) =
            to_ffi(&self.0.to_data()).map_err(|e| PyRuntimeError::new_err(e.to_string()))?;
        Ok((
            PyCapsule::new_with_value(py, schema, c"arrow_schema")?,
            PyCapsule::new_with_value(py, array, c"arrow_array")?,
        ))
    }
}
