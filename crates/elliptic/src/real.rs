//! Single and double precision.

use std::sync::Arc;

use rustfft::num_traits::{Float, NumAssign};
use rustfft::{Fft, FftDirection, FftNum, FftPlanner};

/// The precision of a solve.
pub trait Real: Default + FftNum + Float + NumAssign + bytemuck::Pod + imhd_domain::Value {
    fn narrow(value: f64) -> Self;
    fn widen(self) -> f64;
    /// Not generic, so that the many transforms are compiled once, here.
    fn plan(points: usize, direction: FftDirection) -> Arc<dyn Fft<Self>>;
}

impl Real for f32 {
    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value as f32
    }

    #[inline(always)]
    fn widen(self) -> f64 {
        self as f64
    }

    #[inline(never)]
    fn plan(points: usize, direction: FftDirection) -> Arc<dyn Fft<Self>> {
        FftPlanner::new().plan_fft(points, direction)
    }
}

impl Real for f64 {
    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn widen(self) -> f64 {
        self
    }

    #[inline(never)]
    fn plan(points: usize, direction: FftDirection) -> Arc<dyn Fft<Self>> {
        FftPlanner::new().plan_fft(points, direction)
    }
}
