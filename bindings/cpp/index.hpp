// The index of boxes.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <iterator>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cursor.hpp"
#include "options.hpp"

namespace boxpairs {

namespace detail {

/// Sizes the vector of an answer. A vector is copied each time that it grows, and counting first adds a fifth to a
/// query, so when the last two long answers were alike, as those of a moving view are, the next is taken to be too.
class Lengths {
public:
    static constexpr std::size_t few = 128, many = 2048, most_guessed = 1 << 20;

    /// A capacity of at least `needed`, or 0 if the answer had better be counted.
    std::size_t guess(std::size_t needed) const { return needed <= many ? many : needed <= expected_ ? expected_ : 0; }
    /// Says whether the answer was a long one.
    bool note(std::size_t length) {
        if (length <= many) return false;
        const auto [low, high] = std::minmax(length, last_);
        expected_ = high - low < high / 4 && high < most_guessed ? high + high / 4 : 0;
        last_ = length;
        return true;
    }

private:
    std::size_t last_ = 0, expected_ = 0;
};

}  // namespace detail

/// An immutable index of one set of boxes, or of two. Any number of threads may use it at once.
class Index {
public:
    /// Takes over a handle from the C interface.
    explicit Index(boxpairs_index *handle) : handle_(handle, detail::Free()) {}
    Index(Index &&) = default;
    Index &operator=(Index &&) = default;
    /// The handle, for the C interface. The index still owns it.
    const boxpairs_index *native() const noexcept { return handle_.get(); }

    static Index build(const detail::Boxes &boxes, std::uint32_t dims, const Options &options = {}) {
        return make(options, dims, boxpairs_build, boxes.data(), detail::box_count(boxes, dims), dims);
    }
    static Index build_between(const detail::Boxes &a, const detail::Boxes &b, std::uint32_t dims,
                               const Options &options = {}) {
        return make(options, dims, boxpairs_build_between, a.data(), detail::box_count(a, dims), b.data(),
                    detail::box_count(b, dims), dims);
    }
    static Index open(const std::filesystem::path &path) {
        return load(boxpairs_open, detail::path_text(path).c_str());
    }
    static Index open_trusted(const std::filesystem::path &path) {
        return load(boxpairs_open_trusted, detail::path_text(path).c_str());
    }
    static Index from_bytes(const void *bytes, std::size_t size) {
        return load(boxpairs_open_from_memory, bytes, size);
    }
    template <class Bytes, class = detail::HoldsBytes<Bytes>>
    static Index from_bytes(const Bytes &bytes) {
        return from_bytes(std::data(bytes), std::size(bytes));
    }

    /// Gives a new index, in which `removed` are taken out and then box `ids[i]` is `boxes[i]`. This one is unchanged,
    /// and the two share nearly all their memory. New ids go on from box_count. The rules are this index's, but if it
    /// has groups or a filter, the options must give the groups of `ids` and the filter.
    [[nodiscard]] Index update(Set set, const detail::Ids &ids, const detail::Boxes &boxes,
                               const detail::Ids &removed = {}, const Options &options = {}) const {
        const auto index = pinned();
        const std::size_t count = detail::box_count(boxes, dims());
        detail::one_each(ids, count, "boxes");
        return make(options, dims(), boxpairs_update, index.get(), existing(set), ids.data(), boxes.data(), count,
                    removed.data(), removed.size());
    }
    /// Gives an index of the same pairs, with all that updates left apart merged into one.
    [[nodiscard]] Index compact(const Options &options = {}) const {
        const auto index = pinned();
        return make(options, dims(), boxpairs_compact, index.get());
    }

    /// Gives a second handle on this version, in O(1), for a reader that may outlive this one.
    [[nodiscard]] Index clone() const {
        boxpairs_index *made;
        detail::check(boxpairs_clone(live(), &made));
        return Index(made);
    }
    /// The pairs in the window that begin and end from this index to `after`. Between versions a few updates apart, in
    /// either direction, it costs about as much as the pairs of the edited boxes.
    Changes changes(const Index &after, const Window &window = everywhere) const {
        struct Context {
            Changes found;
            detail::Caught caught;
            int append(std::vector<Pair> &list, const boxpairs_pair *given, std::size_t count) noexcept {
                const Pair *pairs = reinterpret_cast<const Pair *>(given);
                return caught.stops([&] {
                    list.insert(list.end(), pairs, pairs + count);
                    return true;
                });
            }
            static int begun(const boxpairs_pair *pairs, std::size_t count, void *context) noexcept {
                Context &self = *static_cast<Context *>(context);
                return self.append(self.found.begun, pairs, count);
            }
            static int ended(const boxpairs_pair *pairs, std::size_t count, void *context) noexcept {
                Context &self = *static_cast<Context *>(context);
                return self.append(self.found.ended, pairs, count);
            }
        } context;
        boxpairs_error error;
        const auto status =
            boxpairs_changes(native(), after.live(), sides(window), Context::begun, Context::ended, &context, &error);
        context.caught.rethrow();
        detail::check(status, error);
        return std::move(context.found);
    }

    void save(const std::filesystem::path &path) const {
        boxpairs_error error;
        detail::check(boxpairs_save(live(), detail::path_text(path).c_str(), &error), error);
    }
    std::vector<unsigned char> to_bytes() const {
        std::vector<unsigned char> bytes(saved_bytes());
        boxpairs_error error;
        detail::check(boxpairs_save_to_memory(live(), bytes.data(), bytes.size(), &error), error);
        return bytes;
    }

    std::vector<Pair> query(const Window &window = everywhere) const {
        std::vector<Pair> pairs;
        static thread_local detail::Lengths lengths;
        auto append = [&](Span<const Pair> found) {
            const std::size_t needed = pairs.size() + found.size();
            if (needed > lengths.few && needed > pairs.capacity()) {
                const std::size_t guess = lengths.guess(needed);
                pairs.reserve(guess ? guess : (std::min<std::uint64_t>)(count(window), pairs.max_size()));
            }
            pairs.insert(pairs.end(), found.begin(), found.end());
        };
        visit_unpinned(window, append);
        if (lengths.note(pairs.size()) && pairs.size() < pairs.capacity() / 2) pairs.shrink_to_fit();
        return pairs;
    }
    /// Writes as many pairs as fit. With an empty buffer, `more` tells whether there is any.
    Filled query_into(const Window &window, Span<Pair> pairs) const {
        std::size_t written;
        auto status = boxpairs_query(native(), sides(window), detail::native(pairs), pairs.size(), &written);
        return {written, explain(status, window) == BOXPAIRS_MORE};
    }
    std::uint64_t count(const Window &window = everywhere) const {
        std::uint64_t total;
        explain(boxpairs_count(native(), sides(window), &total), window);
        return total;
    }
    /// The visitor takes a Pair (as `auto` does) or a Span<const Pair>. It returns nothing, or false to stop, and then
    /// so does this.
    template <class Visitor>
    bool visit(const Window &window, Visitor &&visitor) const {
        const auto index = pinned();
        return visit_unpinned(window, visitor);
    }
    Cursor cursor(const Window &window = everywhere) const {
        boxpairs_cursor *made;
        explain(boxpairs_cursor_new(native(), sides(window), &made), window);
        return Cursor(made);
    }
    Pairs pairs(const Window &window = everywhere) const { return Pairs(cursor(window)); }

    /// The ids of a set's boxes that meet the window.
    std::vector<std::uint32_t> query_boxes(Set set, const Window &window = everywhere) const {
        check_window(window);
        return detail::list_ids(1024, boxpairs_query_boxes, native(), existing(set), sides(window));
    }
    /// The ids of the boxes that pair with one box.
    std::vector<std::uint32_t> partners(Set set, std::uint32_t id) const {
        const std::uint32_t which = existing(set);
        if (id >= box_count(set)) {
            detail::refuse("there is no box " + std::to_string(id) + " in a set of " + std::to_string(box_count(set)));
        }
        return detail::list_ids(128, boxpairs_partners, native(), which, id);
    }
    /// For each box of a set, the number of its pairs in the window.
    std::vector<std::uint32_t> pair_counts(Set set, const Window &window = everywhere) const {
        std::vector<std::uint32_t> counts(box_count(set));
        explain(boxpairs_pair_counts(native(), existing(set), sides(window), counts.data(), counts.size()), window);
        return counts;
    }
    /// The same, with a progress function that can cancel it.
    std::vector<std::uint32_t> pair_counts(Set set, const Window &window, const Options &options) const {
        const auto index = pinned();
        std::vector<std::uint32_t> counts(box_count(set));
        detail::Call call(options, dims());
        call.finish(boxpairs_pair_counts_with_options(index.get(), existing(set), sides(window), call.options(),
                                                      counts.data(), counts.size(), &call.error));
        return counts;
    }
    /// For each box, set A's and then set B's, the first such position among the boxes that the window's pairs join it
    /// to.
    std::vector<std::uint32_t> clusters(const Window &window = everywhere) const {
        std::vector<std::uint32_t> labels(box_count(Set::A) + box_count(Set::B));
        explain(boxpairs_clusters(native(), sides(window), labels.data(), labels.size()), window);
        return labels;
    }
    /// The same, with a progress function that can cancel it.
    std::vector<std::uint32_t> clusters(const Window &window, const Options &options) const {
        const auto index = pinned();
        std::vector<std::uint32_t> labels(box_count(Set::A) + box_count(Set::B));
        detail::Call call(options, dims());
        call.finish(boxpairs_clusters_with_options(index.get(), sides(window), call.options(), labels.data(),
                                                   labels.size(), &call.error));
        return labels;
    }

    std::vector<std::uint64_t> count_many(const detail::Boxes &windows, const Options &options = {}) const {
        const auto index = pinned();
        std::vector<std::uint64_t> counts(detail::box_count(windows, dims()));
        detail::Call call(options, dims());
        call.finish(boxpairs_count_many(index.get(), windows.data(), counts.size(), call.options(), counts.data(),
                                        &call.error));
        return counts;
    }
    Batch query_many(const detail::Boxes &windows, const Options &options = {}) const {
        const auto index = pinned();
        Batch batch{{}, std::vector<std::uint64_t>(detail::box_count(windows, dims()) + 1)};
        detail::Call call(options, dims());
        // The first call only finds the size.
        for (double to : {0.25, 1.0}) {
            call.to = to;
            batch.pairs.resize(batch.offsets.back());
            call.finish(boxpairs_query_many(index.get(), windows.data(), batch.size(), call.options(),
                                            detail::native(Span<Pair>(batch.pairs)), batch.pairs.size(),
                                            batch.offsets.data(), &call.error));
            call.from = to;
        }
        return batch;
    }

    std::uint32_t dims() const noexcept { return boxpairs_dims(native()); }
    std::uint32_t set_count() const noexcept { return boxpairs_set_count(native()); }
    std::size_t box_count(Set set = Set::A) const noexcept { return boxpairs_box_count(native(), detail::code(set)); }
    std::size_t skipped_count(Set set = Set::A) const noexcept {
        return boxpairs_skipped_count(native(), detail::code(set));
    }
    Strategy strategy() const noexcept { return static_cast<Strategy>(boxpairs_strategy(native())); }
    Boundary boundary() const noexcept { return static_cast<Boundary>(boxpairs_boundary(native())); }
    Guarantee guarantee() const noexcept { return static_cast<Guarantee>(boxpairs_guarantee(native())); }
    double delta() const noexcept { return boxpairs_delta(native()); }
    std::size_t memory_bytes() const noexcept { return boxpairs_memory_bytes(native()); }
    /// The bytes that this version holds and `other` does not. Use it to size an undo stack.
    std::size_t memory_beyond(const Index &other) const noexcept {
        return boxpairs_memory_beyond(native(), other.native());
    }
    std::size_t saved_bytes() const noexcept { return boxpairs_saved_bytes(native()); }

    /// One number for each axis, all 0 if there is no margin.
    std::vector<double> margin() const {
        std::vector<double> axes(dims());
        detail::check(boxpairs_margin(live(), axes.data()));
        return axes;
    }
    /// The smallest box around all valid boxes, if there is one.
    std::optional<std::vector<double>> extent() const {
        std::vector<double> box(2 * dims());
        detail::check(boxpairs_extent(live(), box.data()));
        // Counted, since -ffast-math would hide the NaN that stands for no box.
        if (box_count() + box_count(Set::B) == skipped_count() + skipped_count(Set::B)) return std::nullopt;
        return box;
    }
    /// Nothing for a skipped, removed or unknown id.
    std::optional<std::vector<double>> get_box(Set set, std::uint32_t id) const {
        std::vector<double> box(2 * dims());
        if (boxpairs_get_box(live(), detail::code(set), id, box.data()) != BOXPAIRS_OK) return std::nullopt;
        return box;
    }

private:
    friend class ShapeIndex;
    template <class Function, class... Arguments>
    static Index make(const Options &options, std::uint32_t dims, Function function, Arguments... arguments) {
        return detail::Call(options, dims).make<Index, boxpairs_index>(function, arguments...);
    }
    template <class Function, class... Arguments>
    static Index load(Function function, Arguments... arguments) {
        boxpairs_error error;
        boxpairs_index *made;
        detail::check(function(arguments..., &made, &error), error);
        return Index(made);
    }
    template <class Visitor>
    bool visit_unpinned(const Window &window, Visitor &visitor) const {
        detail::Caught caught;
        detail::Visit<Visitor> context{visitor, caught};
        auto status = boxpairs_visit(native(), sides(window), context.callback, &context);
        caught.rethrow();
        return explain(status, window) == BOXPAIRS_OK;
    }

    /// Throws if the window is invalid, with a message that names the axis.
    void check_window(const Window &window) const {
        boxpairs_error error;
        detail::check(boxpairs_check_query(native(), BOXPAIRS_SET_A, nullptr, sides(window), &error), error);
    }
    /// Throws if a query failed.
    boxpairs_status explain(boxpairs_status status, const Window &window) const {
        if (status == BOXPAIRS_ERROR_INVALID_WINDOW) check_window(window);
        return detail::check(status);
    }
    const boxpairs_index *live() const {
        if (!handle_) detail::refuse("the index has been moved from");
        return native();
    }
    /// A call that runs a user's function holds this, since that function may assign to the index or destroy it.
    std::shared_ptr<boxpairs_index> pinned() const {
        live();
        return handle_;
    }
    const double *sides(const Window &window) const { return window.native(boxpairs_dims(live())); }
    std::uint32_t existing(Set set) const {
        if (detail::code(set) >= boxpairs_set_count(live())) detail::refuse("the index has no such set");
        return detail::code(set);
    }

    std::shared_ptr<boxpairs_index> handle_;
};

}  // namespace boxpairs
