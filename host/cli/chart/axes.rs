//! Axes: their ranges and ticks, and the frame that maps values to the canvas.

use super::canvas::{Anchor, Canvas, Color, Font, Pen, Rect, Xy};

pub struct Axis {
    pub label: String,
    pub low: f64,
    pub high: f64,
    pub is_log: bool,
    /// A tick without text only rules a line.
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    /// An axis from `low` to `high`, with ticks on round numbers.
    pub fn linear(label: &str, low: f64, high: f64) -> Self {
        Self::stepped(label, low, high, round_step(high - low))
    }

    /// Like [`Axis::linear`], with ticks on whole numbers only.
    pub fn counting(label: &str, low: f64, high: f64) -> Self {
        Self::stepped(label, low, high, round_step(high - low).max(1.0))
    }

    /// A linear axis with room for all `values`.
    pub fn around(label: &str, values: impl Iterator<Item = f64> + Clone) -> Self {
        let (low, high) = extent(values.clone()).unwrap_or((0.0, 1.0));
        let margin = if high - low > 1e-9 * high.abs() { (high - low) * 0.04 } else { high.abs().max(1.0) / 2.0 };
        let axis = if values.clone().all(|value| value.fract() == 0.0) { Self::counting } else { Self::linear };
        axis(label, low - margin, high + margin)
    }

    /// A logarithmic axis of the whole decades that hold the positive `values`.
    pub fn decades(label: &str, values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = extent(values.filter(|&value| value > 0.0)).unwrap_or((1e-3, 1.0));
        let last = high.log10().ceil() as i32;
        let first = (low.log10().floor() as i32).clamp(last - 16, last - 1);
        let mut ticks: Vec<_> = (first..=last).map(|power| (10f64.powi(power), power_of_ten(power))).collect();
        if last - first <= 6 {
            let multiples = |power| (2..10).map(move |n| (f64::from(n) * 10f64.powi(power), String::new()));
            ticks.extend((first..last).flat_map(multiples));
        }
        Self { label: label.to_owned(), low: 10f64.powi(first), high: 10f64.powi(last), is_log: true, ticks }
    }

    /// An axis with `names` at 0, 1, 2 and so on.
    pub fn named(label: &str, names: &[String]) -> Self {
        let ticks = names.iter().enumerate().map(|(index, name)| (index as f64, name.clone())).collect();
        Self { label: label.to_owned(), low: -0.5, high: names.len() as f64 - 0.5, is_log: false, ticks }
    }

    fn stepped(label: &str, low: f64, high: f64, step: f64) -> Self {
        let decimals = (-step.log10()).ceil().max(0.0) as usize;
        let multiples = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
        let ticks = multiples.map(|n| n as f64 * step).map(|at| (at, format!("{at:.decimals$}").replace('-', "−")));
        Self { label: label.to_owned(), low, high, is_log: false, ticks: ticks.collect() }
    }

    /// Where `value` lies from 0 to 1. Values beyond an end stay at that end.
    fn share(&self, value: f64) -> f64 {
        let scaled = |value: f64| if self.is_log { value.ln() } else { value };
        (scaled(value.max(self.low).min(self.high)) - scaled(self.low)) / (scaled(self.high) - scaled(self.low))
    }
}

/// The least and the greatest finite value.
fn extent(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values.filter(|value| value.is_finite()).map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// 1, 2 or 5 times a power of ten, such that `span` holds at most ten steps.
fn round_step(span: f64) -> f64 {
    let decade = 10f64.powf((span / 10.0).log10().floor());
    decade * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade * 10.0 >= span).unwrap_or(10.0)
}

fn power_of_ten(power: i32) -> String {
    let raise = |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻');
    match power {
        0 => "1".to_owned(),
        _ => format!("10{}", power.to_string().chars().map(raise).collect::<String>()),
    }
}

/// Two axes on a part of the canvas.
pub struct Frame {
    pub area: Rect,
    pub x: Axis,
    pub y: Axis,
}

impl Frame {
    pub fn place(&self, (x, y): Xy) -> Xy {
        (self.area.left + self.x.share(x) * self.area.width(), self.area.bottom - self.y.share(y) * self.area.height())
    }

    /// The rectangle between two points, given by their values.
    pub fn span(&self, low: Xy, high: Xy) -> Rect {
        let ((left, bottom), (right, top)) = (self.place(low), self.place(high));
        Rect { left, top, right, bottom }
    }

    /// Draws the rules, the tick texts, the axis labels and the border.
    pub fn draw(&self, canvas: &mut Canvas) {
        let Rect { left, top, right, bottom } = self.area;
        let rule = |text: &str| Pen::new(Color::RULE, if text.is_empty() { 0.5 } else { 1.0 });
        let room = self.area.width() / self.x.ticks.len() as f64 - 4.0;
        for (value, text) in &self.x.ticks {
            let x = self.place((*value, self.y.low)).0;
            canvas.line([(x, top), (x, bottom)], rule(text));
            canvas.text(text, (x, bottom + 13.0), Font::new(12.0, Color::MUTED, Anchor::Middle).fitting(text, room));
        }
        for (value, text) in &self.y.ticks {
            let y = self.place((self.x.low, *value)).1;
            canvas.line([(left, y), (right, y)], rule(text));
            canvas.text(text, (left - 7.0, y), Font::new(12.0, Color::MUTED, Anchor::End));
        }
        let (font, (x, y)) = (Font::new(13.0, Color::INK, Anchor::Middle), self.area.centre());
        canvas.text(&self.x.label, (x, bottom + 35.0), font.fitting(&self.x.label, self.area.width()));
        let upright = Font { upright: true, ..font }.fitting(&self.y.label, self.area.height());
        canvas.text(&self.y.label, (left - 54.0, y), upright);
        canvas.line(self.area.outline(), Pen::new(Color::MUTED, 1.0));
    }
}
