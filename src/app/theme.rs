//! The look of the window, in light and dark.

use eframe::egui::{Color32, Context, FontId, IconData, Stroke, Style, TextStyle, vec2};
use resvg::{tiny_skia, usvg};

use crate::diagram::Palette;

pub fn install(ctx: &Context) {
    ctx.all_styles_mut(restyle);
}

pub fn palette(style: &Style) -> &'static Palette {
    if style.visuals.dark_mode { &Palette::DARK } else { &Palette::LIGHT }
}

fn restyle(style: &mut Style) {
    let palette = palette(style);
    let tone = |strength: f32| palette.paper.lerp_to_gamma(palette.faint_ink, strength);
    style.text_styles.insert(TextStyle::Heading, FontId::proportional(17.0));
    style.text_styles.insert(TextStyle::Small, FontId::proportional(11.5));
    style.interaction.selectable_labels = false;
    style.interaction.tooltip_delay = 0.25;
    style.spacing.item_spacing = vec2(6.0, 4.0);
    style.spacing.button_padding = vec2(6.0, 2.0);
    style.spacing.interact_size = vec2(24.0, 20.0);
    style.spacing.window_margin = 12.into();
    style.spacing.combo_height = 420.0;
    style.spacing.tooltip_width = 380.0;

    let visuals = &mut style.visuals;
    (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) = (tone(0.07), tone(0.05), palette.paper);
    (visuals.error_fg_color, visuals.warn_fg_color, visuals.hyperlink_color) =
        (palette.conflict, palette.disruption, palette.series(0));
    // The font is a light one, so dark text on white needs the same weight as light text on black.
    visuals.text_options = eframe::egui::Visuals::dark().text_options;
    visuals.faint_bg_color = tone(0.11);
    visuals.weak_text_color = Some(palette.faint_ink);
    visuals.selection.bg_fill = palette.paper.lerp_to_gamma(palette.series(0), 0.28);
    visuals.selection.stroke = Stroke::new(1.0, palette.ink);
    let widgets = &mut visuals.widgets;
    widgets.noninteractive.bg_stroke.color = tone(0.26);
    widgets.noninteractive.fg_stroke.color = palette.ink;
    for (state, strength) in [
        (&mut widgets.inactive, 0.19),
        (&mut widgets.hovered, 0.28),
        (&mut widgets.open, 0.28),
        (&mut widgets.active, 0.38),
    ] {
        (state.bg_fill, state.weak_bg_fill, state.fg_stroke.color) = (tone(strength), tone(strength), palette.ink);
        state.corner_radius = 4.into();
    }
}

/// For the one button that a panel or a dialog is there for.
pub fn primary(label: &str, palette: &Palette) -> eframe::egui::Button<'static> {
    eframe::egui::Button::new(eframe::egui::RichText::new(label).color(palette.paper)).fill(palette.series(0))
}

pub fn icon() -> Option<IconData> {
    let tree = usvg::Tree::from_str(include_str!("../../assets/stairway.svg"), &usvg::Options::default()).ok()?;
    let size = tree.size().to_int_size();
    let mut pixels = tiny_skia::Pixmap::new(size.width(), size.height())?;
    resvg::render(&tree, tiny_skia::Transform::identity(), &mut pixels.as_mut());
    let unmultiplied = |pixel: &tiny_skia::PremultipliedColorU8| {
        Color32::from_rgba_premultiplied(pixel.red(), pixel.green(), pixel.blue(), pixel.alpha())
            .to_srgba_unmultiplied()
    };
    Some(IconData {
        rgba: pixels.pixels().iter().flat_map(unmultiplied).collect(),
        width: size.width(),
        height: size.height(),
    })
}
