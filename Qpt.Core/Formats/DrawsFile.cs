using System.Text.Json;
using Qpt.Estimators.Draws;
using Qpt.GateModels;

namespace Qpt.Formats;

/// <summary>The draws in a result file, and as an array of their own.</summary>
internal static class DrawsFile
{
    /// <summary>More would make a result file too large to read back. As text, they take a third more.</summary>
    private const long MostBytes = Limits.FileBytes / 2;

    public static void Export(string path, Reconstruction result)
    {
        var draws = result.Posterior?.Best;
        InvalidInputException.ThrowIf(draws is null, $"{path}: The result has no draws to save.");
        result.Factor.RequireDense();
        HostMatrix Matrix(ChoiFactor draw) => result.IsState ? draw.Mix(draw.Columns) : OperatorBasis.Pauli.Chi(draw);
        var matrices = draws.All.Select(draws.ToFactor).Select(Matrix);
        NpyFile.Write(path, matrices, draws.All.Length, result.Factor.Order, isReal: false);
    }

    public static void Write(Utf8JsonWriter writer, Reconstruction result)
    {
        long bytes = result.Posterior?.Modes.Sum(mode => mode.All.Sum(draw => (long)draw.Packed.Length)) ?? 0;
        if (result.Posterior is not { } posterior || bytes > MostBytes)
            return;
        writer.WriteObjects("posterior", posterior.Modes, mode =>
        {
            writer.WriteBoolean("lossy", mode.IsLossy);
            writer.WriteNumbers("gate", mode.Flips.Gate.Data);
            writer.WriteObjects("chains", mode.Chains, chain =>
            {
                writer.WriteStartArray("draws");
                foreach (var draw in chain)
                    writer.WriteBase64StringValue(draw.Packed);
                writer.WriteEndArray();
                writer.Flush();
            });
        });
    }

    /// <summary>Null if the file has no draws.</summary>
    public static ChannelPosterior? Read(JsonElement root, ChoiFactor found) =>
        root.Find("posterior")
            ?.List("posterior")
            .Select(mode => ReadMode(mode, found, root.Find(LeakageFile.Key) is not null))
            .ToArray() switch
        {
            null => null,
            [] => throw Damaged(),
            var modes => new ChannelPosterior(modes),
        };

    private static DrawSet ReadMode(JsonElement mode, ChoiFactor found, bool isLeaky)
    {
        double[] gate = Array.ConvertAll(mode.Get("gate").List("gate"), entry => entry.Number("gate"));
        var flips = new PauliFlips(
            gate.Length == 2 * found.Order ? new(found.Outputs, found.Inputs, gate) : throw Damaged()
        );
        bool isLossy = mode.Get("lossy").ValueKind == JsonValueKind.True;
        Draw ReadDraw(JsonElement text) =>
            text.ValueKind == JsonValueKind.String && text.TryGetBytesFromBase64(out byte[]? packed)
                ? Draw.Unpack(packed, flips, isLossy) ?? throw Damaged()
                : throw Damaged();
        var chains = Array.ConvertAll(mode.Get("chains").List("chains"), chain =>
            Array.ConvertAll(chain.Get("draws").List("draws"), ReadDraw)
        );
        return chains.Length > 0 && chains.All(chain => chain.Length >= DrawSet.FewestDraws)
            ? new DrawSet(flips, chains, isLossy) { IsLeaky = isLeaky }
            : throw Damaged();
    }

    private static InvalidInputException Damaged() =>
        new("The draws under \"posterior\" are damaged. Remove that key to read the rest.");
}
