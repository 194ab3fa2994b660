#pragma once

#include "support/numeric.hpp"

#include <vector>

namespace uc {

struct Entry {
    int index = 0;
    double weight = 0;
};

template <class Item> struct Span {
    const Item* first = nullptr;
    const Item* last = nullptr;

    const Item* begin() const { return first; }
    const Item* end() const { return last; }
    int size() const { return static_cast<int>(last - first); }
    bool empty() const { return first == last; }
};

// Numbered lists in one array: the lines of a sparse matrix. Push a list's items, then close it.
template <class Item> struct Lists {
    std::vector<int> starts{0};
    std::vector<Item> items;

    int size() const { return count(starts) - 1; }
    Span<Item> operator[](int list) const {
        return {items.data() + starts[list], items.data() + starts[list + 1]};
    }
    void push(const Item& item) { items.push_back(item); }
    void close() { starts.push_back(count(items)); }
    void truncate(int lists) {
        starts.resize(lists + 1);
        items.resize(starts.back());
    }
};

// Sorts items into `lists` lists, by `list_of(item)`, keeping their order.
template <class Item, class ListOf>
void regroup(const std::vector<Item>& items, int lists, ListOf list_of, Lists<Item>& result) {
    result.starts.assign(lists + 2, 0);
    result.items.resize(items.size());
    for (const Item& item : items) ++result.starts[list_of(item) + 2];
    for (int list = 0; list < lists; ++list) result.starts[list + 2] += result.starts[list + 1];
    for (const Item& item : items) result.items[result.starts[list_of(item) + 1]++] = item;
    result.starts.pop_back();
}

inline void transpose(const Lists<Entry>& source, int lists, Lists<Entry>& result) {
    result.starts.assign(lists + 2, 0);
    result.items.resize(source.items.size());
    for (const Entry& entry : source.items) ++result.starts[entry.index + 2];
    for (int list = 0; list < lists; ++list) result.starts[list + 2] += result.starts[list + 1];
    for (int list = 0; list < source.size(); ++list) {
        for (const auto& [index, weight] : source[list]) {
            result.items[result.starts[index + 1]++] = {list, weight};
        }
    }
    result.starts.pop_back();
}

}  // namespace uc
