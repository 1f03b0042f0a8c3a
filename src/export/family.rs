//! Groups an export's fields into families, whose members have the same code and differ only in their numbers.
//! A family is one function, with one set of tables.

use super::piece::{Storage, piece};
use super::tables;
use crate::plan::{FieldPlan, LeafSource, Plan};
use crate::wgsl::{Composed, Shader, TableMap};

pub(super) struct Family<'a> {
    /// What the names of the family's functions and tables begin with.
    prefix: String,
    shader: Shader,
    /// Whether the function returns derivatives beside the value.
    pub(super) has_slopes: bool,
    /// Each member's index among the plan's fields, and its plan.
    members: Vec<(usize, &'a FieldPlan)>,
}

impl<'a> Family<'a> {
    /// The families of the fields that the tape evaluates. A field that only a filter reads is in none.
    pub(super) fn all_of(plan: &'a Plan, prefix: &str) -> Vec<Self> {
        let mut families: Vec<Self> = Vec::new();
        for (number, field) in plan.fields.iter().enumerate() {
            let leaves = plan.tape.leaves.iter().filter(|leaf| {
                leaf.source == LeafSource::Field(number) && leaf.is_read.contains(&true)
            });
            if leaves.clone().next().is_none() {
                continue;
            }
            let is_displaced = leaves.clone().any(|leaf| !leaf.displacement.is_empty());
            let has_slopes = leaves.clone().any(|leaf| leaf.has_derivatives());
            let shader = Shader::field(field, &TableMap::for_export(field), is_displaced);
            let is_own =
                |family: &&mut Self| (&family.shader, family.has_slopes) == (&shader, has_slopes);
            match families.iter_mut().find(is_own) {
                Some(family) => family.members.push((number, field)),
                None => families.push(Self {
                    prefix: format!("{prefix}n{}_", families.len()),
                    shader,
                    has_slopes,
                    members: vec![(number, field)],
                }),
            }
        }
        families
    }

    fn function(&self) -> &'static str {
        if self.has_slopes { "value_and_slopes" } else { "value" }
    }

    /// The call that evaluates the plan's field number `field`, if that is a member.
    pub(super) fn call(&self, field: usize, point: &str, cells: &str) -> Option<String> {
        let member = self.members.iter().position(|&(number, _)| number == field)?;
        Some(format!("{}{}({member}u, {point}, {cells})", self.prefix, self.function()))
    }

    /// The piece that defines the family's function, with its tables.
    pub(super) fn piece(&self, storage: Storage) -> Composed<String> {
        let fields = Vec::from_iter(self.members.iter().map(|&(_, field)| field));
        let shader = self.shader.clone().and_generated(include_str!("../../shaders/export.wgsl"));
        piece(
            shader.and_generated(&tables::of_family(&fields, storage)),
            &format!("{}(0u, vec4f(), vec3f())", self.function()),
            &self.prefix,
        )
    }
}
