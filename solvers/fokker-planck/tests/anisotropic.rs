//! What f(E,J) is held to that no run description reaches.

use std::sync::Arc;

use gravotherm_core::{Cluster, Physics, Settings, Solver};
use gravotherm_fokker_planck::anisotropic::{self, Scheme};
use gravotherm_fokker_planck::isotropic;
use gravotherm_models::Plummer;

/// When the central density passes 1e8, which is within 1e-5 of the collapse time.
fn collapse_time(mut solver: Box<dyn Solver>) -> f64 {
    while solver.diagnostics().central_density < 1e8 {
        solver.step(f64::INFINITY).unwrap();
    }
    solver.diagnostics().clock.time()
}

fn plummer() -> Cluster {
    Cluster::equal_mass(Arc::new(Plummer::new()), 1e5)
}

/// f(E,J) at standard accuracy, with one change to its scheme.
fn anisotropic_with(change: impl FnOnce(&mut Scheme)) -> Box<dyn Solver> {
    let mut scheme = Scheme::new(&Settings::default());
    change(&mut scheme);
    anisotropic::start_with(&plummer(), &Physics::default(), &Settings::default(), scheme).unwrap()
}

#[test]
fn strong_scattering_in_direction_gives_the_isotropic_collapse() {
    let strong = collapse_time(anisotropic_with(|scheme| scheme.isotropising = 1e7));
    let isotropic = isotropic::start(&plummer(), &Physics::default(), &Settings::default());
    let isotropic = collapse_time(isotropic.unwrap());
    println!("strong scattering over isotropic: {}", strong / isotropic);
    assert!((strong / isotropic - 1.0).abs() < 5e-3);
}

#[test]
fn the_elements_in_j_are_of_second_order() {
    let [coarse, middle, fine] = [6, 12, 24]
        .map(|elements| collapse_time(anisotropic_with(|scheme| scheme.elements = elements)));
    let order = ((coarse - middle) / (middle - fine)).log2();
    assert!(order > 1.6, "order {order}");
}

#[test]
fn the_shaders_give_the_coefficients_of_the_cpu() {
    let Some(gpu) = gravotherm_gpu::test_gpu() else { return };
    let checks = anisotropic::check_kernels(&gpu).unwrap();
    assert_eq!(checks.len(), 1 + usize::from(gpu.adapter().f64));
    assert!(checks.iter().all(|check| check.passed && check.error > 0.0), "{checks:?}");
}
