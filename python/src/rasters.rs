//! The native `Image` and `Levels` classes, which hold samples so that no call has to copy them.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::call::detached;

/// The samples of an image, texel after texel.
#[derive(FromPyObject)]
enum Samples<'py> {
    Bytes(PyReadonlyArray1<'py, u8>),
    Words(PyReadonlyArray1<'py, u16>),
    Floats(PyReadonlyArray1<'py, f32>),
}

#[pyclass(frozen, module = "noisebake._native")]
pub(crate) struct Image(pub(crate) noisebake::Image);

#[pymethods]
impl Image {
    #[new]
    fn new(py: Python<'_>, size: [u32; 2], samples: Samples<'_>) -> PyResult<Self> {
        fn copied<T: numpy::Element + Sync>(
            py: Python<'_>,
            samples: &PyReadonlyArray1<'_, T>,
            make: impl FnOnce(&[T]) -> noisebake::Result<noisebake::Image> + Send,
        ) -> PyResult<Image> {
            let values = samples.as_slice()?;
            detached(py, |_| make(values).map(Image))
        }
        match &samples {
            Samples::Bytes(own) => {
                copied(py, own, |values| noisebake::Image::from_u8(size, values))
            }
            Samples::Words(own) => {
                copied(py, own, |values| noisebake::Image::from_u16(size, values))
            }
            Samples::Floats(own) => {
                copied(py, own, |values| noisebake::Image::from_f32(size, values))
            }
        }
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, bytes: &[u8]) -> PyResult<Self> {
        detached(py, |_| noisebake::Image::from_bytes(bytes).map(Self))
    }
}

#[pyclass(frozen, module = "noisebake._native")]
pub(crate) struct Levels(pub(crate) noisebake::Levels);

#[pymethods]
impl Levels {
    #[new]
    fn new(py: Python<'_>, bytes: &[u8]) -> PyResult<Self> {
        detached(py, |_| noisebake::Levels::from_bytes(bytes).map(Self))
    }

    fn to_bytes(&self, py: Python<'_>) -> Vec<u8> {
        py.detach(|| self.0.to_bytes())
    }
}
