// Temporaries, and objects that are replaced while in use. The address sanitizer reports any read of what is gone.
#include "support.hpp"

TEST(Temporaries, ABatchGivesItsPairsAway) {
    const Index index = Index::build(equal(50), 2);
    List seen;
    for (Pair pair : index.query_many(equal(2))[1]) seen.push_back(pair);
    const auto kept = [&]() -> const Batch { return index.query_many(equal(1)); }()[0];
    EXPECT_EQ(seen, index.query());
    EXPECT_EQ(kept, seen);
    expect_refusal("no window 2", [&] { index.query_many(equal(2))[2]; });
}

TEST(Temporaries, OptionsMayBeBoundToAReference) {
    int told = 0;
    const auto &options = Options().threads(1).progress([&](double) { told++; }).boundary(Boundary::Open);
    EXPECT_EQ(Index::build(equal(2), 2, options).boundary(), Boundary::Open);
    EXPECT_GT(told, 0);
}

TEST(Temporaries, AnIteratorOutlivesItsRange) {
    const Index index = Index::build(equal(100), 2);
    const Pair &first = *index.pairs().begin();
    auto at = Index::build(equal(100), 2).pairs().begin();
    EXPECT_EQ(List(at, {}), index.query());
    EXPECT_EQ(first, index.query()[0]);
    EXPECT_TRUE(++at == Pairs::iterator());
}

TEST(Replacing, ARangeInsideItsLoop) {
    const Index index = Index::build(equal(100), 2);
    Pairs range = index.pairs();
    List seen;
    for (Pair pair : range) {
        if (seen.size() % 1000 == 0) range = index.pairs({5, 5, 6, 6});
        seen.push_back(pair);
    }
    EXPECT_EQ(seen, index.query());
}

TEST(Replacing, AnIndexInsideItsVisitor) {
    Index index = Index::build(equal(300), 2);
    const List all = index.query();
    List seen;
    index.visit(everywhere, [&](Pair pair) {
        if (seen.empty()) index = Index::build(equal(2), 2);
        seen.push_back(pair);
    });
    EXPECT_EQ(seen, all);
    EXPECT_EQ(index.count(), 1u);
}

TEST(Replacing, AnIndexAndItsOptionsInsideProgress) {
    std::unique_ptr<Index> index;
    std::unique_ptr<Options> options;
    Numbers told;
    auto renew = [&] {
        index = std::make_unique<Index>(Index::build(equal(100), 2));
        options = std::make_unique<Options>(Options().progress([&, own = Numbers{1}](double done) {
            index.reset();
            options.reset();
            told.push_back(done * own[0]);
        }));
    };
    renew();
    EXPECT_EQ(index->count_many(equal(2), *options)[1], 4950u);
    renew();
    EXPECT_EQ(index->query_many(equal(2), *options)[1].size(), 4950u);
    renew();
    EXPECT_EQ(Index::build(equal(3), 2, *options).count(), 3u);
    renew();
    EXPECT_EQ(index->update(Set::A, {100}, equal(1), {}, *options).count(), 5050u);
    renew();
    *index = index->update(Set::A, {}, {}, {0});
    EXPECT_EQ(index->compact(*options).count(), 4851u);
    EXPECT_EQ(std::count(told.begin(), told.end(), 1), 5);
}

TEST(Replacing, EachCopyOfOptionsHasItsOwnFunction) {
    int last = 0;
    const Options first = Options().progress([&last, calls = 0](double) mutable { last = ++calls; }), second = first;
    Index::build({}, 2, first);
    const int once = last;
    Index::build({}, 2, first);
    EXPECT_EQ(last, 2 * once);
    Index::build({}, 2, second);
    EXPECT_EQ(last, once);
}

TEST(Replacing, AnObjectWithItself) {
    auto assign = [](auto &to, auto &from) { to = std::move(from); };
    int told = 0;
    Options options = Options().progress([&](double) { told++; }).margin({1, 2});
    assign(options, options);
    Index index = Index::build(equal(3), 2, options);
    Cursor cursor = index.cursor();
    Pairs range = index.pairs();
    range.begin();
    assign(index, index);
    assign(cursor, cursor);
    assign(range, range);
    EXPECT_EQ(index.margin(), (Numbers{1, 2}));
    Pair page[4];
    EXPECT_TRUE(told > 0 && cursor.fill(page).written == 3);
    EXPECT_EQ(List(range.begin(), range.end()), index.query());
}
