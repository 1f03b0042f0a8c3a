//! The struct in which an exported shader takes a recipe's parameters.
//!
//! The WGSL numbers the struct's members, because a parameter's name can be a keyword. The members get their
//! real names in naga's IR, from which each language's writer makes a name that is valid there.

use super::piece::vector;
use super::source::float_type;
use crate::internals::*;
use crate::plan::Plan;

/// The struct, and the function that returns the recipe's own values. It is `None` if there are no parameters.
pub(super) fn declarations(plan: &Plan, function: &str) -> Option<String> {
    let (mut members, mut values) = (String::new(), Vec::<String>::new());
    for (index, (_, parameter)) in plan.recipe().parameters().enumerate() {
        let slots = Vec::from_iter(parameter.slots().into_iter().map(|value| value as f32));
        members += &format!("member{index}: {}, ", float_type(slots.len()));
        values.push(if let [number] = slots[..] {
            format!("{number:?}f")
        } else {
            vector("f32", &slots)
        });
    }
    (!values.is_empty()).then(|| {
        format!(
            "struct {function}_Parameters {{ {members} }}
            fn {function}_parameters() -> {function}_Parameters {{ return {function}_Parameters({}); }}\n",
            values.join(", ")
        )
    })
}

/// The WGSL expression that reads one slot from the argument `parameters`.
pub(super) fn read(plan: &Plan, slot: usize) -> String {
    let of_member = |(index, slots): (usize, usize)| {
        let parts: &[&str] = if slots == 1 { &[""] } else { &[".r", ".g", ".b", ".a"][..slots] };
        parts.iter().map(move |part| format!("parameters.member{index}{part}"))
    };
    let counts = plan.recipe().parameters().map(|(_, parameter)| parameter.slot_count());
    counts.enumerate().flat_map(of_member).nth(slot).unwrap_or_default()
}

/// Gives the struct's members the names of the parameters.
pub(super) fn name_members(module: &mut naga::Module, plan: &Plan, function: &str) {
    let name = Some(format!("{function}_Parameters"));
    let found = module.types.iter().find(|(_, found)| found.name == name);
    let Some((handle, mut found)) = found.map(|(handle, found)| (handle, found.clone())) else {
        return;
    };
    if let naga::TypeInner::Struct { members, .. } = &mut found.inner {
        for (member, (name, _)) in members.iter_mut().zip(plan.recipe().parameters()) {
            member.name = Some(name.into());
        }
    }
    module.types.replace(handle, found);
}
