//! A canvas as PNG. The font is built in (see LICENSE-FONT), so the machine needs none.

use std::sync::LazyLock;

use anyhow::Context;
use tiny_skia::{FillRule, Paint, PathBuilder, Pixmap, Stroke, StrokeDash, Transform};
use ttf_parser::{Face, GlyphId, OutlineBuilder};

use super::canvas::{Anchor, Canvas, Color, Font, Pen, Shape, Xy};

/// Pixels of the file per pixel of the canvas, for screens of high density.
const DENSITY: f32 = 2.0;

static FACE: LazyLock<Face> = LazyLock::new(|| Face::parse(include_bytes!("font.ttf"), 0).expect("the font is valid"));

pub fn render(canvas: &Canvas) -> anyhow::Result<Vec<u8>> {
    let pixels = |length: f64| (length as f32 * DENSITY) as u32;
    let mut pixmap = Pixmap::new(pixels(canvas.width), pixels(canvas.height)).context("the picture has no area")?;
    for shape in &canvas.shapes {
        draw(&mut pixmap, shape);
    }
    Ok(pixmap.encode_png()?)
}

/// The width of `text` at a size of 1.
pub fn text_width(text: &str) -> f64 {
    f64::from(glyphs(text).map(|(_, advance)| advance).sum::<f32>()) / f64::from(FACE.units_per_em())
}

/// Returns `None` for a shape that is empty.
fn draw(pixmap: &mut Pixmap, shape: &Shape) -> Option<()> {
    let scale = Transform::from_scale(DENSITY, DENSITY);
    match shape {
        Shape::Fill(rect, color) => {
            let rect =
                tiny_skia::Rect::from_ltrb(rect.left as f32, rect.top as f32, rect.right as f32, rect.bottom as f32)?;
            // Hard edges, so that no seam shows between neighbours.
            pixmap.fill_rect(rect, &Paint { anti_alias: false, ..paint(*color) }, scale, None);
        }
        Shape::Line(points, pen) => {
            let (&(x, y), rest) = points.split_first()?;
            let mut path = PathBuilder::new();
            path.move_to(x as f32, y as f32);
            rest.iter().for_each(|&(x, y)| path.line_to(x as f32, y as f32));
            let dash = StrokeDash::new(Pen::DASH.into(), 0.0).filter(|_| pen.dashed);
            let line_join = tiny_skia::LineJoin::Round;
            let stroke = Stroke { width: pen.width as f32, dash, line_join, ..Stroke::default() };
            pixmap.stroke_path(&path.finish()?, &paint(pen.color), &stroke, scale, None);
        }
        Shape::Dots { centres, radius, color } => {
            for &(x, y) in centres {
                let dot = PathBuilder::from_circle(x as f32, y as f32, *radius as f32)?;
                pixmap.fill_path(&dot, &paint(*color), FillRule::Winding, scale, None);
            }
        }
        Shape::Text { text, baseline, font } => {
            let place = text_transform(text, *baseline, *font).post_concat(scale);
            pixmap.fill_path(&outline(text)?, &paint(font.color), FillRule::Winding, place, None);
        }
    }
    Some(())
}

fn paint(color: Color) -> Paint<'static> {
    let [red, green, blue] = color.rgb();
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, 255);
    paint
}

/// From font units, which count upwards, to the canvas.
fn text_transform(text: &str, (x, y): Xy, font: Font) -> Transform {
    let before_anchor = match font.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle => font.width(text) / 2.0,
        Anchor::End => font.width(text),
    };
    let unit = font.size as f32 / f32::from(FACE.units_per_em());
    Transform::from_scale(unit, -unit)
        .post_translate(-before_anchor as f32, 0.0)
        .post_rotate(if font.upright { -90.0 } else { 0.0 })
        .post_translate(x as f32, y as f32)
}

/// Each glyph with its advance. A character that the font lacks shows as a box.
fn glyphs(text: &str) -> impl Iterator<Item = (GlyphId, f32)> {
    let glyphs = text.chars().map(|character| FACE.glyph_index(character).unwrap_or_default());
    glyphs.map(|glyph| (glyph, f32::from(FACE.glyph_hor_advance(glyph).unwrap_or(0))))
}

fn outline(text: &str) -> Option<tiny_skia::Path> {
    let mut line = TextLine { path: PathBuilder::new(), x: 0.0 };
    for (glyph, advance) in glyphs(text) {
        FACE.outline_glyph(glyph, &mut line);
        line.x += advance;
    }
    line.path.finish()
}

struct TextLine {
    path: PathBuilder,
    x: f32,
}

impl OutlineBuilder for TextLine {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(self.x + x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(self.x + x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.path.quad_to(self.x + x1, y1, self.x + x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.path.cubic_to(self.x + x1, y1, self.x + x2, y2, self.x + x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
