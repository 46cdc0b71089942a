// The index of true overlaps.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <iterator>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "faults.hpp"
#include "index.hpp"
#include "shape_types.hpp"

namespace boxpairs {

/// Shapes in the plane, with an index of the pairs that truly overlap. It is immutable, as Index is. Only a program
/// that uses it needs a library with the `shapes` feature, which the installed one has.
class ShapeIndex {
public:
    /// Takes over a handle from the C interface.
    explicit ShapeIndex(boxpairs_shapes *handle) : handle_(handle, detail::Free()), index_(index_of(handle)) {}
    /// The handle, for the C interface. This still owns it.
    const boxpairs_shapes *native() const noexcept { return handle_.get(); }

    /// Of the options, threads, progress, the memory limit, skipping, groups and min_overlap, by area, apply.
    static ShapeIndex build(const detail::Shapes &shapes, const ShapeRule &rule = {}, const Options &options = {}) {
        return build_with(rule, options, boxpairs_shapes_build, shapes.wkb.data(), shapes.offsets.data(),
                          shapes.size());
    }
    static ShapeIndex build_between(const detail::Shapes &a, const detail::Shapes &b, const ShapeRule &rule = {},
                                    const Options &options = {}) {
        return build_with(rule, options, boxpairs_shapes_build_between, a.wkb.data(), a.offsets.data(), a.size(),
                          b.wkb.data(), b.offsets.data(), b.size());
    }
    static ShapeIndex open(const std::filesystem::path &path) {
        return load(boxpairs_shapes_open, detail::path_text(path).c_str());
    }
    static ShapeIndex open_trusted(const std::filesystem::path &path) {
        return load(boxpairs_shapes_open_trusted, detail::path_text(path).c_str());
    }
    static ShapeIndex from_bytes(const void *bytes, std::size_t size) {
        return load(boxpairs_shapes_open_from_memory, bytes, size);
    }
    template <class Bytes, class = detail::HoldsBytes<Bytes>>
    static ShapeIndex from_bytes(const Bytes &bytes) {
        return from_bytes(std::data(bytes), std::size(bytes));
    }

    /// Saves the shapes and their index in one file. Index::open can open that too, and gives just the index.
    void save(const std::filesystem::path &path) const {
        boxpairs_error error;
        detail::check(boxpairs_shapes_save(pinned().get(), detail::path_text(path).c_str(), &error), error);
    }
    std::vector<unsigned char> to_bytes() const {
        std::vector<unsigned char> bytes(saved_bytes());
        boxpairs_error error;
        detail::check(boxpairs_shapes_save_to_memory(pinned().get(), bytes.data(), bytes.size(), &error), error);
        return bytes;
    }

    /// As Index::update. Only the pairs of `ids` are compared again.
    [[nodiscard]] ShapeIndex update(Set set, const detail::Ids &ids, const detail::Shapes &shapes,
                                    const detail::Ids &removed = {}, const Options &options = {}) const {
        const auto held = pinned();
        detail::one_each(ids, shapes.size(), "shapes");
        return detail::Call(options, 2)
            .make<ShapeIndex, boxpairs_shapes>(boxpairs_shapes_update, held.get(), detail::code(set), ids.data(),
                                               shapes.wkb.data(), shapes.offsets.data(), shapes.size(), removed.data(),
                                               removed.size());
    }

    /// Gives a second handle on this version, in O(1), for a reader that may outlive this one.
    [[nodiscard]] ShapeIndex clone() const {
        boxpairs_shapes *made;
        detail::check(boxpairs_shapes_clone(pinned().get(), &made));
        return ShapeIndex(made);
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
    /// As `areas`, with each overlap's width and share as well.
    std::vector<Measures> measures(Span<const Pair> pairs, const Options &options = {}) const {
        const auto held = pinned();
        std::vector<double> sizes(pairs.size()), widths(pairs.size()), shares(pairs.size());
        detail::Call call(options, 2);
        call.finish(boxpairs_shapes_measures(held.get(), detail::native(pairs), pairs.size(), call.options(),
                                             sizes.data(), widths.data(), shares.data(), &call.error));
        std::vector<Measures> found(pairs.size());
        for (std::size_t at = 0; at < found.size(); at++) found[at] = {sizes[at], widths[at], shares[at]};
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

    /// Whether the shapes were built with ShapeRule::gaps, which the next four calls need.
    bool has_gaps() const noexcept { return boxpairs_shapes_has_gaps(native()); }
    /// The number of gaps whose bounding box meets the window.
    std::uint64_t gap_count(const Window &window = everywhere) const {
        std::uint64_t count;
        boxpairs_error error;
        detail::check(boxpairs_shapes_gap_count(pinned().get(), window.native(2), &count, &error), error);
        return count;
    }
    std::vector<Gap> gaps(const Window &window = everywhere, const Options &options = {}) const {
        const auto held = pinned();
        detail::Call call(options, 2);
        const auto list =
            call.make<detail::Owner<boxpairs_gaps>, boxpairs_gaps>(boxpairs_shapes_gaps, held.get(), window.native(2));
        return detail::copy_gaps(list.get());
    }
    /// As Index::changes, for gaps.
    GapChanges gap_changes(const ShapeIndex &after, const Window &window = everywhere,
                           const Options &options = {}) const {
        const auto from = pinned();
        const auto to = after.pinned();
        detail::Call call(options, 2);
        boxpairs_gaps *begun = nullptr, *ended = nullptr;
        const auto status = boxpairs_shapes_gap_changes(from.get(), to.get(), window.native(2), call.options(), &begun,
                                                        &ended, &call.error);
        const detail::Owner<boxpairs_gaps> owned_begun(begun), owned_ended(ended);
        call.finish(status);
        return {detail::copy_gaps(begun), detail::copy_gaps(ended)};
    }
    /// Works out the shapes that must change for the faults to go. This index stays as it is.
    Mended mend(const Mend &request, const Options &options = {}) const {
        const auto held = pinned();
        detail::Call call(options, 2);
        auto run = [&](auto... arguments) { return request.run(held.get(), arguments...); };
        return detail::copy_mended(call.make<detail::Owner<boxpairs_mended>, boxpairs_mended>(run).get());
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
    /// The x and y of a point where an invalid shape has its flaw, if the flaw has a place.
    std::optional<std::array<double, 2>> flaw_place(Set set, std::uint32_t id) const {
        std::array<double, 2> place;
        if (!boxpairs_shapes_flaw_place(native(), index_.existing(set), id, place.data())) return std::nullopt;
        return place;
    }

    bool is_geographic() const noexcept { return boxpairs_shapes_is_geographic(native()); }
    // These three count the shapes as well as their index.
    std::size_t saved_bytes() const noexcept { return boxpairs_shapes_saved_bytes(native()); }
    std::size_t memory_bytes() const noexcept { return boxpairs_shapes_memory_bytes(native()); }
    std::size_t memory_beyond(const ShapeIndex &other) const noexcept {
        return boxpairs_shapes_memory_beyond(native(), other.native());
    }

private:
    template <class Function, class... Input>
    static ShapeIndex build_with(const ShapeRule &rule, const Options &options, Function function, Input... input) {
        detail::Call call(options, 2);
        rule.apply(call);
        return call.make<ShapeIndex, boxpairs_shapes>(function, input..., rule.touching_, rule.least_area());
    }
    template <class Function, class... Arguments>
    static ShapeIndex load(Function function, Arguments... arguments) {
        boxpairs_error error;
        boxpairs_shapes *made;
        detail::check(function(arguments..., &made, &error), error);
        return ShapeIndex(made);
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
