//! What a move onto a track adds to the objective.

use super::Context;
use super::itinerary::Stage;

impl Context<'_> {
    /// For leaving the planned tracks, and for crossing to the wrong line. An unbroken detour of one train counts once.
    pub(super) fn price_of_move(self, from: Option<(&Stage, usize)>, stage: &Stage, track: usize) -> i64 {
        let (scenario, regulation) = (self.scenario, &self.scenario.regulation);
        if regulation.track_change_cost == 0 && !regulation.has_measures() {
            return 0;
        }
        let is_off = |stage: &Stage, track: usize| track != stage.stretch.track.index;
        let own = from.filter(|(before, _)| before.train == stage.train);
        // A turn-round's platform is also the first track of the train that leaves it.
        let starts_off =
            from.filter(|(before, _)| own.is_none() && !before.is_line()).is_some_and(|(before, platform)| {
                let is_booked = scenario.trains[before.train].forms.is_some_and(|turn| turn.train == stage.train)
                    && before.stretch.call + 1 == scenario.trains[before.train].calls.len();
                if is_booked {
                    platform != scenario.trains[stage.train].origin().track
                } else {
                    is_off(before, platform)
                }
            });
        let changes = starts_off || (is_off(stage, track) && !own.is_some_and(|(before, from)| is_off(before, from)));
        let crosses =
            self.is_wrong_line(stage, track) && !own.is_some_and(|(before, from)| self.is_wrong_line(before, from));
        let price = |is_due: bool, price: i64| if is_due { price } else { 0 };
        price(changes, scenario.track_change_price(stage.train))
            + price(crosses, scenario.price(stage.train, crate::railway::MeasureKind::WrongLine))
    }
}
