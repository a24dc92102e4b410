//! Typed times of day. A service day runs past 24:00, but a planner types what the clock says.

use eframe::egui::Ui;

use super::Field;
use crate::railway::{DAY, Edit, Event, Moment, Reach, Scenario, Seconds, Time, TrainEdit, TrainId, Window};

/// A time of day is taken to be on a later day if that puts it this near to the time that it replaces.
const NEAR: Seconds = 4 * 3600;

/// The time that is meant by one typed over another: `00:06` over `23:58` is `24:06`.
pub(super) fn meant_over(typed: Time, old: Time) -> Time {
    let nearest = typed + (old - typed + DAY / 2).div_euclid(DAY) * DAY;
    let is_meant = (0..DAY).contains(&typed.0) && (nearest - old).abs() <= NEAR && (nearest > typed || old.0 < 0);
    if is_meant { nearest } else { typed }
}

/// The same for a time that follows another. One that would lie before it is on the next day, if that is within
/// half a day.
pub(super) fn meant_after(typed: Time, old: Time, earlier: Time) -> Time {
    let (time, next) = (meant_over(typed, old), earlier + (typed - earlier).rem_euclid(DAY));
    if time < earlier && (0..DAY).contains(&typed.0) && next - earlier <= DAY / 2 { next } else { time }
}

/// The end of a window that starts at some time.
fn parse_end(text: &str, from: Time, old: Time) -> Result<Time, String> {
    let to = meant_after(text.parse().map_err(|error| format!("{error}"))?, old, from);
    if to > from { Ok(to) } else { Err(format!("{to} is not after the start, {from}")) }
}

/// A start, which keeps the window's length, or both ends, as in `23:50-00:20`.
fn parse_window(text: &str, old: Window) -> Result<Window, String> {
    let dash = text.char_indices().skip(1).find(|(_, sign)| matches!(sign, '-' | '–'));
    let (start, end) = dash.map_or((text, None), |(at, sign)| (&text[..at], Some(&text[at + sign.len_utf8()..])));
    let from = meant_over(start.parse().map_err(|error| format!("{error}"))?, old.from);
    Ok(Window { from, to: end.map_or(Ok(from + old.length()), |end| parse_end(end, from, from))? })
}

/// The rows "From" and "Until" of a form.
pub fn window_fields(ui: &mut Ui, window: &mut Window, is_enabled: bool) {
    let old = *window;
    Field::row(ui, "From").enabled(is_enabled).parsed(window, old.from.to_string(), |text| parse_window(text, old));
    let Window { from, to } = *window;
    Field::row(ui, "Until")
        .enabled(is_enabled)
        .parsed(&mut window.to, to.to_string(), |text| parse_end(text, from, to));
}

/// A field for one of a train's times. Returns the edit that gives the train the time that was typed.
pub fn moment_field(field: Field<'_>, scenario: &Scenario, id: TrainId, moment: Moment, reach: Reach) -> Option<Edit> {
    let train = &scenario.trains[id];
    let old = moment.timetabled(train);
    let edit = |time: Time| Edit::Train(id, TrainEdit::Retime { moment, by: time - old, reach });
    let parse = |text: &str| {
        let typed: Time = text.parse().map_err(|error| format!("{error}"))?;
        let before = train.moments().take_while(|&own| own < moment).last();
        let time = match before.filter(|_| reach != Reach::Backward) {
            Some(before) => meant_after(typed, old, before.timetabled(train)),
            None => meant_over(typed, old),
        };
        // An edit stops short of the times that stay, which suits a drag, but is not what was typed.
        let edited =
            scenario.edited(&edit(time)).map_err(|refusal| refusal.to_string().trim_end_matches('.').to_owned())?;
        if moment.timetabled(&edited.scenario.trains[id]) == time {
            return Ok(time);
        }
        let (word, other) =
            if time < old { ("after", before) } else { ("before", train.moments().find(|&own| own > moment)) };
        let other = other.unwrap_or(moment);
        let verb = if other.event == Event::Arrival { "reaches" } else { "leaves" };
        let point = &scenario.network.points[train.calls[other.call].point].name;
        Err(format!("{time} is not {word} {}, when {} {verb} {point}", other.timetabled(train), train.name))
    };
    let mut time = old;
    field.parsed(&mut time, old.to_string(), parse).then(|| edit(time))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn time(text: &str) -> Time {
        text.parse().unwrap()
    }

    #[test]
    fn a_time_of_day_goes_to_the_next_day_only_where_that_is_plainly_meant() {
        for (typed, old, meant) in [
            ("00:06", "23:58", "24:06"),
            ("01:10", "25:00", "25:10"),
            ("23:00", "01:00", "23:00"),
            ("06:00", "19:00", "06:00"),
            ("23:55", "24:05", "23:55"),
        ] {
            assert_eq!(meant_over(time(typed), time(old)), time(meant), "{typed} over {old}");
        }
    }

    #[test]
    fn a_window_runs_over_midnight_but_not_backwards() {
        let window = |from, to| Window { from: time(from), to: time(to) };
        let old = window("07:00", "07:20");
        assert_eq!(parse_window("23:50-00:20", old), Ok(window("23:50", "24:20")));
        assert_eq!(parse_window("-00:10", old), Ok(window("-00:10", "00:10")));
        assert_eq!(parse_window("08:00-07:50", old), Err("07:50 is not after the start, 08:00".into()));
    }
}
