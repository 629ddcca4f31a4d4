#if !NET9_0_OR_GREATER
namespace System.Linq;

/// <summary>The operations on sequences that .NET 8 lacks.</summary>
internal static class OlderLinq
{
    public static IEnumerable<(int Index, T Item)> Index<T>(this IEnumerable<T> items) =>
        items.Select((item, index) => (index, item));

    public static IEnumerable<KeyValuePair<TKey, int>> CountBy<T, TKey>(this IEnumerable<T> items, Func<T, TKey> key) =>
        items.GroupBy(key, (value, group) => KeyValuePair.Create(value, group.Count()));
}
#endif
