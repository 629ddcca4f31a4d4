using System.Text.Json;

namespace Qpt.Formats;

/// <summary>Reads the keys of a result file. One that may be absent gives null, or zero.</summary>
internal static class ResultKeys
{
    public static double? Figure(this JsonElement parent, string key) => parent.Find(key)?.Number(key);

    public static int Whole(this JsonElement parent, string key) =>
        (int)Math.Clamp(parent.Figure(key) ?? 0, int.MinValue, int.MaxValue);

    public static double[]? Numbers(this JsonElement parent, string key) =>
        parent.Find(key) is { } list ? Array.ConvertAll(list.List(key), item => item.Number(key)) : null;

    public static (double, double)? Interval(this JsonElement parent, string key) => parent.Find(key)?.AsInterval(key);

    public static (double, double) AsInterval(this JsonElement list, string key) =>
        list.List(key) is [var low, var high]
            ? (low.Number(key), high.Number(key))
            : throw new InvalidInputException($"\"{key}\" must hold two numbers.");

    public static Estimate Estimate(this JsonElement parent, string key) =>
        new(parent.Get(key).Get("value").Number("value"), parent.Get(key).Interval("interval"));

    public static T Choice<T>(this JsonElement parent, string key)
        where T : struct, Enum
    {
        string name = parent.Get(key).Text(key);
        return EnumNames.Find<T>(name)
            ?? throw new InvalidInputException($"The {key} '{Messages.Excerpt(name)}' is unknown.");
    }
}
