//! A table of the best known objectives and bounds of DISPLIB problems.

use std::path::Path;

use super::delimited::Rows;
use super::{source, text};
use crate::inference::{Error, Result};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    pub name: String,
    /// Empty if the table has none.
    pub tier: String,
    pub objective: Option<i64>,
    pub bound: Option<i64>,
}

pub fn open(path: &Path) -> Result<Vec<Record>> {
    read(&source::read_file(path)?)
}

/// The first row names the columns: `name` and `best_known`, and perhaps `tier` and `best_bound`.
fn read(bytes: &[u8]) -> Result<Vec<Record>> {
    let decoded = text::decode(bytes, None, None)?;
    let mut rows = Rows::new(&decoded.text);
    if rows.advance()? && rows.cell(0).starts_with("sep=") {
        rows.advance()?;
    }
    let header: Vec<_> = rows.cells().map(|cell| cell.to_lowercase().replace([' ', '-'], "_")).collect();
    let [name, tier, objective, bound] =
        ["name", "tier", "best_known", "best_bound"].map(|wanted| header.iter().position(|cell| cell == wanted));
    if name.is_none() || objective.is_none() {
        return Err(Error::new("the first row must name the columns \"name\" and \"best_known\"").on_line(rows.line()));
    }
    let mut records = Vec::<Record>::new();
    while rows.advance()? {
        let cell = |column: Option<usize>| column.map_or("", |column| rows.cell(column));
        let fault = |cause: String| Error::new(cause).on_line(rows.line());
        let number = |column| match cell(column) {
            "" | "-" => Ok(None),
            text => (text.parse::<u64>().ok().and_then(|number| i64::try_from(number).ok()).map(Some))
                .ok_or_else(|| fault(format!("\"{text}\" is not a whole number; write it with no mark for thousands"))),
        };
        let (name, tier) = (cell(name).to_owned(), cell(tier).to_owned());
        if name.is_empty() || name.contains(['/', '\\']) {
            return Err(fault(format!("\"{name}\" is not the name of a problem in the folder")));
        }
        if records.iter().any(|record| record.name == name) {
            return Err(fault(format!("\"{name}\" is listed twice")));
        }
        records.push(Record { name, tier, objective: number(objective)?, bound: number(bound)? });
    }
    Ok(records)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_from_a_spreadsheet_reads_like_a_clean_one() {
        let clean = read(b"name\ttier\tbest_known\tbest_bound\na\tsmall\t12\t9\nb\t\t7\t\n").unwrap();
        assert_eq!(clean[1], Record { name: "b".into(), tier: String::new(), objective: Some(7), bound: None });
        let saved = "\u{feff}sep=;\r\nBest known;Name;Best bound;Tier\r\n12; a ;9;small\r\n;;;\r\n7;\"b\";-\r\n";
        assert_eq!(read(saved.as_bytes()).unwrap(), clean);
    }

    #[test]
    fn a_fault_is_named_with_its_line() {
        for (rows, cause) in [("a,1\nb,1.500", "whole number"), ("a,1\na,2", "twice"), ("a,1\n../b,2", "not the name")]
        {
            let error = read(format!("name,best_known\n{rows}").as_bytes()).unwrap_err().to_string();
            assert!(error.contains("line 3") && error.contains(cause), "{error}");
        }
    }
}
