//! The part of the plane that is drawn, and its place in pixels.

/// The least and greatest x and y, in that order, or left, top, right and bottom in pixels.
pub type Rect = [f64; 4];

const MAX_SIZE: [f64; 2] = [880.0, 640.0];
/// Beyond this ratio of its sides, a view is stretched and not drawn to scale.
const MAX_ASPECT: f64 = 6.0;
/// Keeps differences of coordinates finite.
const REACH: f64 = f64::MAX / 16.0;

pub struct View {
    bounds: Rect,
    pub size: [f64; 2],
}

impl View {
    /// The window with some of its surroundings, or all the data. `extent` holds the finite
    /// coordinates only.
    pub fn new(extent: Rect, window: Option<Rect>) -> Self {
        let mut bounds = extent.map(|value| value.clamp(-REACH, REACH));
        let mut margin = 0.02;
        if let Some(window) = window {
            margin = 0.2;
            for axis in 0..2 {
                // Empty space is not worth showing, but a window that misses the data is.
                let low = bounds[axis];
                let high = bounds[axis + 2];
                let from = window[axis].clamp(-REACH, REACH);
                let to = window[axis + 2].clamp(-REACH, REACH);
                let slack = (high - low) / 4.0;
                bounds[axis] = from.max(low.min(to) - slack);
                bounds[axis + 2] = to.min(high.max(from) + slack);
            }
        }
        let span = |bounds: &Rect, axis: usize| bounds[axis + 2] - bounds[axis];
        let spans = [span(&bounds, 0), span(&bounds, 1)];
        let is_to_scale = |aspect: f64| (1.0 / MAX_ASPECT..=MAX_ASPECT).contains(&aspect);
        let even_span = is_to_scale(spans[0] / spans[1]).then(|| (spans[0] + spans[1]) / 2.0);
        for axis in 0..2 {
            let fallbacks = [spans[1 - axis] / 4.0, span(&extent, axis).min(REACH) / 20.0];
            let flat = fallbacks
                .into_iter()
                .find(|&width| width > 0.0)
                .unwrap_or(1.0);
            let least = (bounds[axis].abs() * 1e-12).max(1e-290);
            let padding = if spans[axis] > 0.0 {
                even_span.unwrap_or(spans[axis]) * margin
            } else {
                flat
            }
            .max(least);
            bounds[axis] -= padding;
            bounds[axis + 2] += padding;
        }
        let aspect = span(&bounds, 0) / span(&bounds, 1);
        if !is_to_scale(aspect) {
            return Self {
                bounds,
                size: MAX_SIZE,
            };
        }
        // A tall view is widened, so that the caption always has room.
        let height = (MAX_SIZE[0] / aspect / 2.0).round().min(MAX_SIZE[1] / 2.0) * 2.0;
        let extra = (span(&bounds, 1) * (MAX_SIZE[0] / height) - span(&bounds, 0)) / 2.0;
        Self {
            bounds: [bounds[0] - extra, bounds[1], bounds[2] + extra, bounds[3]],
            size: [MAX_SIZE[0], height],
        }
    }

    /// In pixels from the top left corner. Anything outside ends just past the edge, where the
    /// clipping hides it.
    pub fn pixel(&self, axis: usize, value: f64) -> f64 {
        let fraction = (value - self.bounds[axis]) / (self.bounds[axis + 2] - self.bounds[axis]);
        let size = self.size[axis];
        (if axis == 0 {
            fraction * size
        } else {
            (1.0 - fraction) * size
        })
        .clamp(-8.0, size + 8.0)
    }

    /// The view with a few pixels around it, in which the cut edges of shapes are hidden.
    pub fn frame(&self) -> Rect {
        let rim = |axis: usize| (self.bounds[axis + 2] - self.bounds[axis]) / self.size[axis] * 6.0;
        [
            self.bounds[0] - rim(0),
            self.bounds[1] - rim(1),
            self.bounds[2] + rim(0),
            self.bounds[3] + rim(1),
        ]
    }

    /// None if it is out of view.
    pub fn place(&self, rect: Rect) -> Option<Rect> {
        let is_seen = (0..2)
            .all(|axis| rect[axis] <= self.bounds[axis + 2] && rect[axis + 2] >= self.bounds[axis]);
        is_seen.then(|| {
            [
                self.pixel(0, rect[0]),
                self.pixel(1, rect[3]),
                self.pixel(0, rect[2]),
                self.pixel(1, rect[1]),
            ]
        })
    }

    /// Round values along an axis, each with its pixel.
    pub fn ticks(&self, axis: usize) -> Vec<(f64, String)> {
        let low = self.bounds[axis];
        let high = self.bounds[axis + 2];
        let rough = (high - low) / (self.size[axis] / [90.0, 60.0][axis]).max(2.0);
        let power = rough.log10().floor();
        let step = [1.0, 2.0, 5.0, 10.0]
            .map(|factor| factor * 10f64.powf(power))
            .into_iter()
            .find(|&step| step >= rough);
        let step = step.unwrap_or(rough);
        let decimals = -(step.log10() + 1e-9).floor();
        let magnitude = low.abs().max(high.abs()).log10().floor();
        let text = |value: f64| match (-5.0..9.0).contains(&magnitude) {
            true => format!("{value:.*}", decimals.max(0.0) as usize),
            false => format!("{value:.*e}", (magnitude + decimals).max(0.0) as usize),
        };
        let values = (0..12).map(|count| ((low / step).ceil() + f64::from(count)) * step);
        values
            .take_while(|&value| value <= high)
            .map(|value| (self.pixel(axis, value), text(value)))
            .collect()
    }
}
