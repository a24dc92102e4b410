//! The layers point one way, and so do the parts of each layer.
#![cfg(test)]

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use syn::visit::{self, Visit};
use syn::{Attribute, Item, ItemMod, ItemUse, Macro, UseTree, Visibility};

/// Each may use only those before it.
const LAYERS: [&str; 11] =
    ["dispatch", "solver", "dynamics", "railway", "inference", "analysis", "formats", "diagram", "api", "app", "cli"];

/// A path from the crate's root, without `crate`.
type Name = Vec<String>;

/// The names that one file uses, leaving its tests aside.
#[derive(Default)]
struct Uses {
    module: Name,
    /// The modules that the file declares.
    children: Vec<String>,
    /// Each name that it imports, with what that stands for.
    imports: BTreeMap<String, Name>,
    names: BTreeSet<Name>,
    /// What `pub use` passes on, which the file itself need not use.
    exports: BTreeSet<Name>,
    /// Every word of every path, whichever crate it leads to.
    words: BTreeSet<String>,
}

fn is_test(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| attribute.meta.require_list().is_ok_and(|list| list.tokens.to_string() == "test"))
}

/// Each path of an import, with the name that it gets.
fn flatten(tree: &UseTree, mut prefix: Name) -> Vec<(Name, String)> {
    let (last, alias) = match tree {
        UseTree::Path(path) => {
            prefix.push(path.ident.to_string());
            return flatten(&path.tree, prefix);
        }
        UseTree::Group(group) => return group.items.iter().flat_map(|tree| flatten(tree, prefix.clone())).collect(),
        UseTree::Glob(_) => return vec![(prefix, "*".into())],
        UseTree::Name(name) => (&name.ident, &name.ident),
        UseTree::Rename(rename) => (&rename.ident, &rename.rename),
    };
    prefix.extend((last != "self").then(|| last.to_string()));
    vec![(prefix, alias.to_string())]
}

impl Uses {
    fn of(module: Name, code: &str) -> Self {
        let file = syn::parse_file(code).unwrap();
        let child = |item: &Item| if let Item::Mod(child) = item { Some(child.ident.to_string()) } else { None };
        let mut uses = Self { module, children: file.items.iter().filter_map(child).collect(), ..Self::default() };
        uses.visit_file(&file);
        uses
    }

    /// `None` if the path does not start in this crate.
    fn resolve(&mut self, path: &[String]) -> Option<Name> {
        self.words.extend(path.iter().cloned());
        let ups = path.iter().take_while(|word| *word == "super").count();
        match path.first()?.as_str() {
            "crate" => Some(path[1..].to_vec()),
            "super" => Some([&self.module[..self.module.len() - ups], &path[ups..]].concat()),
            "self" if path.len() > 1 => Some([&self.module, &path[1..]].concat()),
            _ => (path.len() > 1 && self.children.contains(&path[0])).then(|| [&self.module, path].concat()),
        }
    }

    fn all(&self) -> impl Iterator<Item = &Name> {
        self.names.iter().chain(&self.exports)
    }
}

impl Visit<'_> for Uses {
    fn visit_item_mod(&mut self, module: &ItemMod) {
        if !is_test(&module.attrs) {
            self.module.push(module.ident.to_string());
            visit::visit_item_mod(self, module);
            self.module.pop();
        }
    }

    fn visit_item_use(&mut self, import: &ItemUse) {
        for (path, alias) in flatten(&import.tree, Vec::new()).into_iter().filter(|_| !is_test(&import.attrs)) {
            let Some(name) = self.resolve(&path) else { continue };
            self.imports.insert(alias, name.clone());
            if matches!(import.vis, Visibility::Inherited) { &mut self.names } else { &mut self.exports }.insert(name);
        }
    }

    fn visit_visibility(&mut self, _: &Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        let words: Name = path.segments.iter().map(|segment| segment.ident.to_string()).collect();
        let name = self.resolve(&words);
        self.names.extend(name);
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &Macro) {
        let arguments =
            call.parse_body_with(syn::punctuated::Punctuated::<syn::Expr, syn::Token![,]>::parse_terminated);
        arguments.iter().flatten().for_each(|argument| self.visit_expr(argument));
    }
}

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        _ if path.file_stem().is_some_and(|stem| stem == "tests" || stem == "testing") => Vec::new(),
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().is_some_and(|extension| extension == "rs").then(|| path.into())),
    }
}

fn files_of(layer: &str) -> Vec<Uses> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let read = |file: &PathBuf| {
        let path = file.strip_prefix(&root).unwrap().with_extension("");
        let module = path.iter().map(|word| word.to_str().unwrap().to_owned()).filter(|word| word != "mod");
        Uses::of(module.collect(), &fs::read_to_string(file).unwrap())
    };
    sources(&root.join(layer)).iter().map(read).collect()
}

/// Each use, by a file of a layer, of a name whose first word is not allowed.
fn breaches(layer: &str, is_allowed: impl Fn(&str) -> bool) -> Vec<String> {
    let of_file = |file: &Uses| -> Vec<_> {
        let names = file.all().filter(|name| name.first().is_some_and(|first| first != layer && !is_allowed(first)));
        names.map(|name| format!("{} uses {}", file.module.join("::"), name.join("::"))).collect()
    };
    files_of(layer).iter().flat_map(of_file).collect()
}

/// The uses that lie on a circle. A part is a file or a folder directly in the layer, or its `mod.rs`.
fn circles(files: &[Uses]) -> Vec<String> {
    let Some(root) = files.iter().find(|file| file.module.len() == 1) else { return Vec::new() };
    let part_of = |name: &Name| {
        let word = name.get(1).filter(|_| name[0] == root.module[0])?;
        let name = root.imports.get(word).filter(|_| !root.children.contains(word)).unwrap_or(name);
        (name[0] == root.module[0])
            .then(|| if root.children.contains(&name[1]) { name[1].clone() } else { "mod".into() })
    };
    let mut uses: BTreeMap<(String, String), Vec<&str>> = BTreeMap::new();
    for file in files {
        let from = file.module.get(1).map_or("mod", String::as_str);
        for name in file.names.iter().chain(file.exports.iter().filter(|_| from != "mod")) {
            if let Some(to) = part_of(name).filter(|to| to != from) {
                uses.entry((from.into(), to)).or_default().extend(name.last().map(String::as_str));
            }
        }
    }
    let parts: Vec<_> = uses.keys().flat_map(|(from, to)| [from, to]).collect();
    let node = |part| petgraph::graph::NodeIndex::<u32>::new(parts.iter().position(|own| *own == part).unwrap());
    let graph = petgraph::Graph::<(), ()>::from_edges(uses.keys().map(|(from, to)| (node(from), node(to))));
    let is_connected = |from, to| petgraph::algo::has_path_connecting(&graph, node(from), node(to), None);
    let circular = uses.iter().filter(|((from, to), _)| is_connected(to, from));
    circular.map(|((from, to), names)| format!("{from} uses {to} ({})", names.join(", "))).collect()
}

#[track_caller]
fn assert_none(found: &[String]) {
    assert!(found.is_empty(), "\n{}", found.join("\n"));
}

#[test]
fn no_layer_uses_a_later_one() {
    for (position, layer) in LAYERS.iter().enumerate() {
        assert_none(&breaches(layer, |used| !LAYERS[position..].contains(&used)));
    }
}

#[test]
fn the_railway_knows_no_method() {
    assert_none(&breaches("railway", |used| used != "solver"));
}

#[test]
fn the_commands_use_the_api_alone_but_for_starting_the_window() {
    assert_none(&breaches("cli", |used| matches!(used, "api" | "app")));
    let of_window = breaches("cli", |used| used != "app");
    assert!(of_window.iter().all(|line| line.starts_with("cli uses ")), "{of_window:?}");
}

#[test]
fn only_the_window_uses_egui() {
    for file in LAYERS.iter().flat_map(|layer| files_of(layer)).filter(|file| file.words.contains("egui")) {
        assert_eq!(file.module[0], "app", "{:?}", file.module);
    }
}

#[test]
fn the_parts_of_a_layer_form_no_circle() {
    let of_layer =
        |layer: &&str| -> Vec<_> { circles(&files_of(layer)).iter().map(|line| format!("{layer}: {line}")).collect() };
    assert_none(&LAYERS.iter().flat_map(of_layer).collect::<Vec<_>>());
}

#[test]
fn a_circle_is_found_through_a_re_export_and_a_macro() {
    let file = |module: &str, code| Uses::of(module.split("::").map(String::from).collect(), code);
    let files = [
        file("layer", "mod a; mod b; mod c; pub use a::A;"),
        file("layer::a", "fn f() { println!(\"{}\", crate::layer::b::B); }"),
        file("layer::b::inner", "use super::super::{A, c::C};"),
        file("layer::c", "#[cfg(test)] mod tests { use crate::layer::A; }"),
    ];
    assert_eq!(circles(&files), ["a uses b (B)", "b uses a (A)"]);
}
