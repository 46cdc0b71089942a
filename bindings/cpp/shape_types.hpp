// What the calls on shapes take and give.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <optional>
#include <string>
#include <vector>

#include "options.hpp"

namespace boxpairs {

/// When two shapes pair. By default their interiors must meet, and an overlap of polygons that is no wider than
/// rounding could make it does not count.
class ShapeRule {
public:
    ShapeRule() = default;
    // Each of these gives a changed copy of the rule.

    /// Shapes pair when they meet at all.
    [[nodiscard]] ShapeRule touching(bool value = true) const { return with(&ShapeRule::touching_, value); }
    /// The minimum area of an overlap. With 0 the pairs are exact.
    [[nodiscard]] ShapeRule min_area(double least) const { return with(&ShapeRule::min_area_, least); }
    /// The minimum width of an overlap: twice the area of its widest piece over that piece's perimeter.
    [[nodiscard]] ShapeRule min_width(double least) const { return with(&ShapeRule::min_width_, least); }
    /// The coordinates are longitude and latitude. Areas are then in square metres, and widths in metres.
    [[nodiscard]] ShapeRule geographic(bool value = true) const { return with(&ShapeRule::geographic_, value); }
    /// The index also keeps the gaps between its polygons, which mending needs too.
    [[nodiscard]] ShapeRule gaps(bool value = true) const { return with(&ShapeRule::gaps_, value); }

private:
    friend class ShapeIndex;
    template <class Field, class Value>
    ShapeRule with(Field ShapeRule::*field, Value value) const {
        ShapeRule changed = *this;
        changed.*field = value;
        return changed;
    }
    const double *least_area() const { return min_area_ ? &*min_area_ : nullptr; }
    /// Sets the parts of the rule that C takes as options.
    void apply(const detail::Call &call) const {
        if (min_width_) call.accept(boxpairs_options_set_min_width(call.options(), *min_width_), "bad min_width");
        detail::check(boxpairs_options_set_geographic(call.options(), geographic_));
        detail::check(boxpairs_options_set_gaps(call.options(), gaps_));
    }

    bool touching_ = false;
    std::optional<double> min_area_;
    std::optional<double> min_width_;
    bool geographic_ = false;
    bool gaps_ = false;
};

/// The size of an overlap.
struct Measures {
    double area;
    /// Twice the area of the overlap's widest piece over that piece's perimeter.
    double width;
    /// The area over that of the smaller shape.
    double share;
};

/// What the two shapes of a pair share.
struct Overlap {
    std::vector<unsigned char> wkb;
    double area;
};

/// A shape that was repaired, or was skipped as unreadable.
struct InvalidShape {
    std::uint32_t id;
    std::string reason;
};

namespace detail {

/// An argument that takes shapes: a range or a braced list of WKB, each in any contiguous container of bytes. One of
/// no bytes is a null shape.
struct Shapes {
    struct Bytes {
        Bytes() = default;
        template <class Items, class = HoldsBytes<Items>>
        Bytes(const Items &items) : view(reinterpret_cast<const std::uint8_t *>(std::data(items)), std::size(items)) {}
        Span<const std::uint8_t> view;
    };

    Shapes() = default;
    Shapes(std::initializer_list<Bytes> shapes) { append(shapes); }
    template <class Items, class = HoldsBytes<Item<Items>>>
    Shapes(Items &&shapes) {
        append(shapes);
    }
    template <class Items>
    void append(Items &shapes) {
        for (auto &&shape : shapes) {
            const Bytes bytes(shape);
            wkb.insert(wkb.end(), bytes.view.begin(), bytes.view.end());
            offsets.push_back(wkb.size());
        }
    }
    std::size_t size() const { return offsets.size() - 1; }

    std::vector<std::uint8_t> wkb;
    std::vector<std::size_t> offsets{0};
};

}  // namespace detail

}  // namespace boxpairs
