// What the calls on gaps and mending take and give.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "native.hpp"

namespace boxpairs {

/// A bounded, connected piece of the plane that no polygon covers.
struct Gap {
    /// Names the gap to Mend::gaps. An update keeps the id of an unchanged gap.
    std::uint32_t id;
    std::vector<unsigned char> wkb;
    double area;
    /// Twice the area over the perimeter.
    double width;
    /// xmin, ymin, xmax, ymax.
    std::array<double, 4> bounds;
    /// The ids of the shapes that have an edge along it.
    std::vector<std::uint32_t> shapes;
};

/// The gaps that one version has and another has not. A gap whose shape changed is in both lists.
struct GapChanges {
    std::vector<Gap> begun, ended;
};

/// What to mend. By default that is every overlap, every invalid polygon, and every gap up to a width.
class Mend {
public:
    explicit Mend(double gap_width) : gap_width_(gap_width) {}

    // Each of these gives a changed copy.

    /// Only the faults in a window.
    [[nodiscard]] Mend window(const Window &value) const { return with(&Mend::window_, value); }
    /// One number for each id. Disputed or empty ground goes to the neighbour with the highest.
    [[nodiscard]] Mend priorities(const detail::Input<double> &values) const {
        return with(&Mend::priorities_, copy(values));
    }
    /// Once any of these three is given, only the chosen faults are mended. They cannot be combined with a window.
    [[nodiscard]] Mend overlaps(Span<const Pair> pairs) const {
        return choose(&Mend::overlaps_, std::vector<Pair>(pairs.begin(), pairs.end()));
    }
    [[nodiscard]] Mend gaps(const detail::Ids &ids) const { return choose(&Mend::gaps_, copy(ids)); }
    [[nodiscard]] Mend invalid(const detail::Ids &ids) const { return choose(&Mend::invalid_, copy(ids)); }
    /// With chosen faults: this shape outranks all others.
    [[nodiscard]] Mend give_to(std::uint32_t id) const { return with(&Mend::give_to_, id); }

private:
    friend class ShapeIndex;
    template <class T>
    static std::vector<T> copy(const detail::Input<T> &values) {
        return {values.data(), values.data() + values.size()};
    }
    template <class Field, class Value>
    Mend with(Field Mend::*field, Value value) const {
        Mend changed = *this;
        changed.*field = std::move(value);
        return changed;
    }
    template <class Items>
    Mend choose(Items Mend::*field, Items items) const {
        Mend changed = with(field, std::move(items));
        changed.has_choice_ = true;
        return changed;
    }

    /// Makes whichever of the two C calls fits.
    boxpairs_status run(const boxpairs_shapes *shapes, const boxpairs_options *options, boxpairs_mended **out,
                        boxpairs_error *error) const {
        if (!has_choice_) {
            if (give_to_) detail::refuse("give_to needs chosen overlaps, gaps or invalid shapes");
            return boxpairs_shapes_mend(shapes, gap_width_, window_.native(2), priorities_.data(), priorities_.size(),
                                        options, out, error);
        }
        if (window_.native(2)) detail::refuse("a mend takes a window or chosen faults, but not both");
        const boxpairs_faults chosen{detail::native(Span<const Pair>(overlaps_)),
                                     overlaps_.size(),
                                     gaps_.data(),
                                     gaps_.size(),
                                     invalid_.data(),
                                     invalid_.size()};
        return boxpairs_shapes_mend_chosen(shapes, gap_width_, &chosen, give_to_ ? &*give_to_ : nullptr,
                                           priorities_.data(), priorities_.size(), options, out, error);
    }

    double gap_width_;
    Window window_;
    std::vector<double> priorities_;
    bool has_choice_ = false;
    std::vector<Pair> overlaps_;
    std::vector<std::uint32_t> gaps_, invalid_;
    std::optional<std::uint32_t> give_to_;
};

enum class FaultKind : std::uint32_t {
    Overlap = BOXPAIRS_FAULT_OVERLAP,
    Gap = BOXPAIRS_FAULT_GAP,
    Invalid = BOXPAIRS_FAULT_INVALID,
};

/// A fault that a mend left as it was.
struct Unmended {
    FaultKind kind;
    std::vector<std::uint32_t> shapes;
    std::array<double, 4> bounds;
    std::string reason;
};

/// The result of a mend. To apply it, call `update(Set::A, mended.ids, mended.shapes)`.
struct Mended {
    /// The shapes that must change. The next three lists have an entry for each.
    std::vector<std::uint32_t> ids;
    /// The new WKB.
    std::vector<std::vector<unsigned char>> shapes;
    /// The area that the shape gains, and the area that it loses.
    std::vector<double> gained, lost;
    std::vector<Unmended> left;
};

namespace detail {

inline std::array<double, 4> bounds_of(const double (&sides)[4]) { return {sides[0], sides[1], sides[2], sides[3]}; }

inline std::vector<Gap> copy_gaps(const boxpairs_gaps *list) {
    std::vector<Gap> gaps;
    for (const boxpairs_gap &gap : Span<const boxpairs_gap>(boxpairs_gaps_items(list), boxpairs_gaps_count(list))) {
        gaps.push_back({gap.id,
                        {gap.wkb, gap.wkb + gap.wkb_size},
                        gap.area,
                        gap.width,
                        bounds_of(gap.bounds),
                        {gap.shapes, gap.shapes + gap.shape_count}});
    }
    return gaps;
}

inline Mended copy_mended(const boxpairs_mended *from) {
    const std::size_t count = boxpairs_mended_count(from);
    Mended mended;
    mended.ids.assign(boxpairs_mended_ids(from), boxpairs_mended_ids(from) + count);
    mended.gained.assign(boxpairs_mended_gained(from), boxpairs_mended_gained(from) + count);
    mended.lost.assign(boxpairs_mended_lost(from), boxpairs_mended_lost(from) + count);
    const std::uint8_t *wkb = boxpairs_mended_wkb(from);
    const std::size_t *offsets = boxpairs_mended_offsets(from);
    for (std::size_t at = 0; at < count; at++) mended.shapes.emplace_back(wkb + offsets[at], wkb + offsets[at + 1]);
    const Span<const boxpairs_unmended> left(boxpairs_mended_left(from), boxpairs_mended_left_count(from));
    for (const boxpairs_unmended &fault : left) {
        mended.left.push_back({static_cast<FaultKind>(fault.kind),
                               {fault.shapes, fault.shapes + fault.shape_count},
                               bounds_of(fault.bounds),
                               fault.reason});
    }
    return mended;
}

}  // namespace detail

}  // namespace boxpairs
