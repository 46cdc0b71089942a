// The index of true overlaps.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "index.hpp"

namespace boxpairs {

/// When two shapes pair. By default their interiors must meet, and an overlap of polygons that is no wider than
/// rounding could make it does not count.
class ShapeRule {
public:
    ShapeRule() = default;
    /// Gives this rule, but with shapes pairing when they meet at all.
    [[nodiscard]] ShapeRule touching(bool value = true) const { return {value, min_area_}; }
    /// Gives this rule, but with a least area for an overlap. With 0 the pairs are exact.
    [[nodiscard]] ShapeRule min_area(double least) const { return {touching_, least}; }

private:
    friend class ShapeIndex;
    ShapeRule(bool touches, std::optional<double> least) : touching_(touches), min_area_(least) {}
    const double *least_area() const { return min_area_ ? &*min_area_ : nullptr; }

    bool touching_ = false;
    std::optional<double> min_area_;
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

/// Shapes in the plane, with an index of the pairs that truly overlap. It is immutable, as Index is. Only a program
/// that uses it needs a library with the `shapes` feature, which the installed one has.
class ShapeIndex {
public:
    /// Takes over a handle from the C interface.
    explicit ShapeIndex(boxpairs_shapes *handle) : handle_(handle, detail::Free()), index_(index_of(handle)) {}
    /// The handle, for the C interface. This still owns it.
    const boxpairs_shapes *native() const noexcept { return handle_.get(); }

    /// Of the options, threads, progress, the memory limit, skipping and groups apply.
    static ShapeIndex build(const detail::Shapes &shapes, const ShapeRule &rule = {}, const Options &options = {}) {
        return make(options, boxpairs_shapes_build, shapes.wkb.data(), shapes.offsets.data(), shapes.size(),
                    rule.touching_, rule.least_area());
    }
    static ShapeIndex build_between(const detail::Shapes &a, const detail::Shapes &b, const ShapeRule &rule = {},
                                    const Options &options = {}) {
        return make(options, boxpairs_shapes_build_between, a.wkb.data(), a.offsets.data(), a.size(), b.wkb.data(),
                    b.offsets.data(), b.size(), rule.touching_, rule.least_area());
    }
    /// As Index::update. Only the pairs of `ids` are compared again.
    [[nodiscard]] ShapeIndex update(Set set, const detail::Ids &ids, const detail::Shapes &shapes,
                                    const detail::Ids &removed = {}, const Options &options = {}) const {
        const auto held = pinned();
        detail::one_each(ids, shapes.size(), "shapes");
        return make(options, boxpairs_shapes_update, held.get(), detail::code(set), ids.data(), shapes.wkb.data(),
                    shapes.offsets.data(), shapes.size(), removed.data(), removed.size());
    }

    /// The index to query. Its boxes are the shapes' envelopes, and a pair is in a window when the box around its
    /// overlap meets the window.
    const Index &index() const & { return index_; }
    Index index() const && { return index_of(pinned().get()); }

    /// The area that each pair's shapes share. This builds no polygons, and is far quicker than `overlaps`.
    std::vector<double> areas(Span<const Pair> pairs, const Options &options = {}) const {
        const auto held = pinned();
        std::vector<double> found(pairs.size());
        detail::Call call(options, 2);
        call.finish(boxpairs_shapes_areas(held.get(), detail::native(pairs), pairs.size(), call.options(), found.data(),
                                          &call.error));
        return found;
    }
    /// What each pair's shapes share: all of it if touching counts, and else its highest dimension.
    std::vector<Overlap> overlaps(Span<const Pair> pairs, const Options &options = {}) const {
        const auto held = pinned();
        const auto made = detail::Call(options, 2)
                              .make<detail::Owner<boxpairs_overlaps>, boxpairs_overlaps>(
                                  boxpairs_shapes_overlaps, held.get(), detail::native(pairs), pairs.size());
        const std::uint8_t *wkb = boxpairs_overlaps_wkb(made.get());
        const std::size_t *offsets = boxpairs_overlaps_offsets(made.get());
        const double *sizes = boxpairs_overlaps_areas(made.get());
        std::vector<Overlap> found(pairs.size());
        for (std::size_t at = 0; at < found.size(); at++) {
            found[at] = {{wkb + offsets[at], wkb + offsets[at + 1]}, sizes[at]};
        }
        return found;
    }

    /// How many shapes are null or empty.
    std::size_t empty_count(Set set = Set::A) const noexcept {
        return boxpairs_shapes_empty_count(native(), detail::code(set));
    }
    std::vector<InvalidShape> invalid(Set set = Set::A) const {
        const std::uint32_t which = index_.existing(set);
        std::vector<InvalidShape> found;
        for (std::uint32_t id : detail::list_ids(64, boxpairs_shapes_invalid, native(), which)) {
            found.push_back({id, boxpairs_shapes_reason(native(), which, id)});
        }
        return found;
    }

private:
    template <class Function, class... Arguments>
    static ShapeIndex make(const Options &options, Function function, Arguments... arguments) {
        return detail::Call(options, 2).make<ShapeIndex, boxpairs_shapes>(function, arguments...);
    }
    static Index index_of(const boxpairs_shapes *shapes) {
        boxpairs_index *made = nullptr;
        if (shapes) detail::check(boxpairs_shapes_index(shapes, &made));
        return Index(made);
    }
    std::shared_ptr<boxpairs_shapes> pinned() const {
        index_.live();
        return handle_;
    }

    std::shared_ptr<boxpairs_shapes> handle_;
    Index index_;
};

}  // namespace boxpairs
