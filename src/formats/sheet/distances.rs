//! A column of distances: finding it, its unit, and its marks for decimals and thousands.

use rustc_hash::FxHashMap;

use super::grid::Row;
use super::headings::is_blank;
use crate::formats::delimited::decimal;
use crate::formats::limits::within;
use crate::inference::Result;

/// In metres, by the number of the row.
pub type Distances = FxHashMap<usize, f64>;

/// The metres in the unit that a heading names, such as `Distance (m)`.
pub fn unit(heading: &str) -> Option<f64> {
    let lower = heading.to_lowercase();
    lower.split(|character: char| !character.is_alphabetic() && character != '/').find_map(|word| match word {
        "km" | "kms" | "kilometre" | "kilometres" | "kilometer" | "kilometers" => Some(1_000.0),
        "mi" | "mile" | "miles" | "mileage" | "milepost" => Some(1_609.344),
        "m" | "metres" | "meters" => Some(1.0),
        _ => None,
    })
}

/// In kilometres, unless the heading names another unit.
pub fn read<'a>(heading: &str, rows: impl Iterator<Item = &'a Row>, column: usize) -> Result<Distances> {
    let rows: Vec<_> = rows.filter(|row| !is_blank(row.cell(column))).collect();
    let readings = rows.iter().map(|row| readings(row.cell(column)).map_err(|error| row.locate(column, error)));
    let (as_decimals, as_thousands): (Vec<_>, Vec<_>) = readings.collect::<Result<Vec<_>>>()?.into_iter().unzip();
    // One cell whose mark can only be a decimal one settles it for the column.
    let doubtful_mark = |mark: char| {
        let marked = || {
            rows.iter().zip(as_decimals.iter().zip(&as_thousands)).filter(|(row, _)| row.cell(column).contains(mark))
        };
        marked().next().is_some()
            && marked().all(|(row, (one, other))| one != other || decimal(row.cell(column)).is_err())
    };
    let has_thousands = ['.', ','].into_iter().any(doubtful_mark) && roughness(&as_thousands) < roughness(&as_decimals);
    let (values, unit) = (if has_thousands { as_thousands } else { as_decimals }, unit(heading).unwrap_or(1_000.0));
    let metres = |(row, value): (&Row, f64)| {
        within("the distance in km", value * unit / 1_000.0, -50_000.0..=50_000.0)
            .map_err(|error| row.locate(column, error))?;
        Ok((row.number, value * unit))
    };
    rows.into_iter().zip(values).map(metres).collect()
}

/// The number if a lone mark is for decimals, and if it is for thousands. They differ for `1,010`.
fn readings(cell: &str) -> Result<(f64, f64)> {
    let plain: String =
        cell.chars().filter(|&character| !character.is_whitespace() && !"'’".contains(character)).collect();
    match (plain.find(['.', ',']), plain.rfind(['.', ','])) {
        (Some(first), Some(last)) if last == first + 4 => {
            let number = decimal(&plain.replace(&plain[first..=first], ""))?;
            Ok((number, number))
        }
        (Some(mark @ 1..=3), _) if plain.len() == mark + 4 && !plain.starts_with(['0', '-']) => {
            let number = decimal(&plain)?;
            Ok((number, (number * 1_000.0).round()))
        }
        _ => decimal(&plain).map(|number| (number, number)),
    }
}

/// How often the values turn back, and how far they go in all. Distance posts do little of either.
fn roughness(values: &[f64]) -> (usize, f64) {
    let steps: Vec<_> = values.windows(2).map(|two| two[1] - two[0]).filter(|&step| step != 0.0).collect();
    (steps.windows(2).filter(|two| two[0] * two[1] < 0.0).count(), steps.iter().map(|step| step.abs()).sum())
}

/// The cells of a column that has no known heading, if they could be posts: numbers that only rise
/// or only fall, and do not just count the rows.
pub fn as_posts<'a>(cells: impl Iterator<Item = &'a str>) -> Option<Vec<f64>> {
    let mut posts: Vec<_> =
        cells.filter(|cell| !is_blank(cell)).map(|cell| Some(readings(cell).ok()?.0)).collect::<Option<_>>()?;
    posts.dedup();
    let counts = posts.windows(2).all(|two| (two[1] - two[0]).abs() == 1.0);
    (!counts && roughness(&posts).0 == 0).then_some(posts)
}
