//! A central black hole that swallows stars through a loss cone.
//!
//! Orbits with R = J^2 / J_c^2 below R_lc pass within the capture radius. Encounters feed them by
//! diffusion in R, at the rate `D = <Delta R>` of a radial orbit. With P the period of that orbit, f
//! falls as ln R to zero at R_0 (Cohn & Kulsrud 1978; the fit to alpha is Vasiliev & Merritt's):
//!
//! ```text
//! q = D P / R_lc        alpha = (q^2 + q^4)^(1/4)        R_0 = R_lc exp(-alpha)
//! ```
//!
//! The cone is empty where q is small, and full where it is large. G = 1.

use serde::{Deserialize, Serialize};

/// A point mass at rest at the centre.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct BlackHole {
    /// The initial mass.
    pub mass: f64,
    /// The pericentre within which a star is lost.
    pub capture_radius: f64,
    /// The fraction of a lost star's mass that the hole gains.
    pub accreted_fraction: f64,
}

impl BlackHole {
    /// J^2 of a nearly parabolic orbit that grazes the capture radius of a hole of this `mass`.
    pub fn capture_momentum_squared(&self, mass: f64) -> f64 {
        2.0 * mass * self.capture_radius
    }
}

/// The loss cone at one energy.
#[derive(Clone, Copy, Debug)]
pub struct LossCone {
    /// R_lc, the fraction of the orbits that lies within the cone.
    pub size: f64,
    /// D, the mean growth of R in unit time on a radial orbit.
    pub diffusion: f64,
    /// P, the radial period.
    pub period: f64,
}

impl LossCone {
    /// alpha = ln(R_lc / R_0). At the cone's edge, f = alpha R df/dR.
    pub fn depth(&self) -> f64 {
        let q = self.diffusion * self.period / self.size.min(1.0);
        (q * q.hypot(1.0)).sqrt()
    }

    /// The fraction of the stars of this energy that is lost in unit time, once f has settled to
    /// its logarithmic shape in R. No star is lost in less than a period.
    pub fn loss_rate(&self) -> f64 {
        let size = self.size.min(1.0);
        let mean_f = (self.depth() - 1.0) * (1.0 - size) - size.ln();
        if mean_f > self.diffusion * self.period {
            self.diffusion / mean_f
        } else {
            self.period.recip()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_cone_drains_each_period_and_an_empty_one_by_diffusion() {
        let rate = |size, diffusion| LossCone { size, diffusion, period: 2.0 }.loss_rate();
        assert!((rate(1e-8, 1e-2) / 0.5e-8 - 1.0).abs() < 1e-4);
        assert!((rate(1e-4, 1e-14) * (1e4_f64.ln() - 1.0) / 1e-14 - 1.0).abs() < 1e-4);
        assert_eq!(rate(3.0, 1e-6), 0.5);
    }
}
