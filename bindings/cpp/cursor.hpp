// A query read a buffer or a pair at a time.
#pragma once

#include <cstddef>
#include <iterator>
#include <memory>
#include <utility>

#include "native.hpp"
#include "results.hpp"

namespace boxpairs {

/// A query in progress, whose pairs are taken a buffer at a time. It keeps its index alive.
class Cursor {
public:
    Filled fill(Span<Pair> pairs) {
        if (!handle_) detail::refuse("the cursor has been moved from");
        std::size_t written;
        auto status = detail::check(boxpairs_cursor_next(handle_.get(), detail::native(pairs), pairs.size(), &written));
        return {written, status == BOXPAIRS_MORE};
    }

private:
    friend class Index;
    explicit Cursor(boxpairs_cursor *handle) : handle_(handle) {}
    detail::Owner<boxpairs_cursor> handle_;
};

/// The pairs of a window as a range that is read once, like a stream. It and each of its iterators keep the query and
/// the index alive.
class Pairs {
    struct Stream {
        explicit Stream(Cursor from) : cursor(std::move(from)) {}
        bool has_pair() { return at < end || refill(); }
        /// Even at the end it rewinds, so that an iterator may always step on without a test of its own.
        bool refill() {
            const Filled filled = more ? cursor.fill(buffer) : Filled{0, false};
            at = buffer, end = buffer + filled.written, more = filled.more;
            return at < end;
        }

        Cursor cursor;
        bool more = true;
        Pair buffer[2048];
        const Pair *at = buffer, *end = buffer;
    };

public:
    class iterator {
    public:
        using iterator_category = std::input_iterator_tag;
        using value_type = Pair;
        using difference_type = std::ptrdiff_t;
        using pointer = const Pair *;
        using reference = const Pair &;

        iterator() = default;
        const Pair &operator*() const & { return pair_; }
        Pair operator*() const && { return pair_; }
        const Pair *operator->() const { return &pair_; }
        iterator &operator++() {
            ++stream_->at;
            read();
            return *this;
        }
        iterator operator++(int) {
            iterator before = *this;
            ++*this;
            return before;
        }
        friend bool operator==(const iterator &a, const iterator &b) { return a.ended_ == b.ended_; }
        friend bool operator!=(const iterator &a, const iterator &b) { return a.ended_ != b.ended_; }

    private:
        friend class Pairs;
        explicit iterator(std::shared_ptr<Stream> stream) : stream_(std::move(stream)) { read(); }
        void read() {
            ended_ = !stream_->has_pair();
            if (!ended_) pair_ = *stream_->at;
        }

        std::shared_ptr<Stream> stream_;
        Pair pair_{};
        bool ended_ = true;
    };

    Pairs(Pairs &&) = default;
    Pairs &operator=(Pairs &&) = default;

    /// The first pair that no iterator has passed.
    iterator begin() {
        if (!stream_) detail::refuse("the range has been moved from");
        return iterator(stream_);
    }
    iterator end() const { return {}; }

private:
    friend class Index;
    explicit Pairs(Cursor cursor) : stream_(std::make_shared<Stream>(std::move(cursor))) {}
    std::shared_ptr<Stream> stream_;
};

}  // namespace boxpairs
