using System.Text.Json;

namespace Qpt.Formats;

/// <summary>The leakage in a result file.</summary>
internal static class LeakageFile
{
    public const string Key = "leakage";

    public static void Write(Utf8JsonWriter writer, Leakage? leakage)
    {
        if (leakage is null)
            return;
        writer.WriteStartObject(Key);
        writer.WriteNumber("value", leakage.Value);
        writer.WriteInterval("interval", leakage.Interval);
        writer.WriteStartObject("byInput");
        foreach (var (input, loss) in leakage.ByInput)
            writer.WriteNumber(input, loss.Value);
        writer.WriteEndObject();
        writer.WriteStartObject("byInputIntervals");
        foreach (var (input, loss) in leakage.ByInput)
            writer.WriteInterval(input, loss.Interval);
        writer.WriteEndObject();
        if (leakage.Exchange is { } exchange)
        {
            writer.WriteStartObject("exchange");
            writer.WriteString("state", exchange.State);
            writer.WriteString("level", exchange.Level);
            writer.WriteEstimate("probability", exchange.Probability);
            writer.WriteEndObject();
        }

        writer.WriteEndObject();
    }

    public static Leakage? Read(JsonElement root)
    {
        if (root.Find(Key) is not { } leakage)
            return null;
        var inputs = leakage.Get("byInput").Pairs("byInput").DistinctBy(input => input.Key);
        Estimate Loss((string Key, JsonElement Value) input) =>
            new(input.Value.Number(input.Key), leakage.Find("byInputIntervals")?.Interval(input.Key));
        return new Leakage(
            root.Estimate(Key),
            inputs.ToDictionary(input => input.Key, Loss).AsReadOnly(),
            leakage.Find("exchange") is { } exchange
                ? new(
                    exchange.Get("state").Text("state"),
                    exchange.Get("level").Text("level"),
                    exchange.Estimate("probability")
                )
                : null
        );
    }
}
