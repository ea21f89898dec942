//! A canvas as SVG. Text stays text, to be searched and edited.

use super::canvas::{Anchor, Canvas, Font, Pen, Shape, Xy};

pub fn render(canvas: &Canvas) -> String {
    let Canvas { width, height, shapes } = canvas;
    let body: Vec<String> = shapes.iter().map(element).collect();
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="DejaVu Sans, Verdana, Arial, sans-serif" stroke-linejoin="round">
{}
</svg>
"#,
        body.join("\n")
    )
}

fn element(shape: &Shape) -> String {
    match shape {
        Shape::Fill(rect, color) => {
            let (x, y, width, height) = (rect.left, rect.top, rect.width(), rect.height());
            format!(r#"<rect x="{x:.2}" y="{y:.2}" width="{width:.2}" height="{height:.2}" fill="{color}"/>"#)
        }
        Shape::Line(points, Pen { color, width, dashed }) => {
            let points: Vec<String> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
            let [on, off] = Pen::DASH;
            let dash = if *dashed { format!(r#" stroke-dasharray="{on} {off}""#) } else { String::new() };
            let points = points.join(" ");
            format!(r#"<polyline points="{points}" fill="none" stroke="{color}" stroke-width="{width}"{dash}/>"#)
        }
        Shape::Dots { centres, radius, color } => {
            let path: String = centres.iter().map(|(x, y)| format!("M{x:.1} {y:.1}h.01")).collect();
            format!(r#"<path d="{path}" stroke="{color}" stroke-width="{}" stroke-linecap="round"/>"#, 2.0 * radius)
        }
        Shape::Text { text, baseline, font } => text_element(text, *baseline, *font),
    }
}

fn text_element(text: &str, (x, y): Xy, Font { size, color, anchor, upright }: Font) -> String {
    let anchor = match anchor {
        Anchor::Start => "start",
        Anchor::Middle => "middle",
        Anchor::End => "end",
    };
    let turn = if upright { format!(r#" transform="rotate(-90 {x:.1} {y:.1})""#) } else { String::new() };
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!(
        r#"<text x="{x:.1}" y="{y:.1}" font-size="{size:.1}" fill="{color}" text-anchor="{anchor}"{turn}>{text}</text>"#
    )
}
