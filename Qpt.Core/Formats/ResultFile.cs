using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using Qpt.Results;

namespace Qpt.Formats;

/// <summary>Writes a reconstruction as JSON.</summary>
internal static class ResultFile
{
    public static string Version { get; } =
        typeof(ResultFile).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    /// <summary>Writes a result's keys. The notes join the options.</summary>
    public static void Write(Utf8JsonWriter writer, Reconstruction fit, Score? score, JsonObject? notes)
    {
        if (fit.Source is { } saved)
        {
            ResultCopy.Write(writer, saved, score, notes);
            return;
        }

        writer.WriteString("version", Version);
        writer.WriteNumber("qubits", fit.Data.Qubits);
        writer.WriteString("scheme", EnumNames.Of(fit.Data.Scheme));
        if (fit.Data.Experiment is { } experiment)
            writer.WriteString("experiment", experiment);
        writer.WriteString("dataDigest", fit.Data.Digest());
        writer.WriteString("estimator", EnumNames.Of(fit.Options.Estimator));
        writer.WriteString("solver", EnumNames.Of(fit.Solver));
        writer.WriteString("device", EnumNames.Of(fit.Device));
        writer.WriteString("deviceName", fit.DeviceName);
        writer.WriteStartObject("options");
        WriteOptions(writer, fit);
        foreach (var (key, note) in notes ?? [])
        {
            writer.WritePropertyName(key);
            writer.WriteRawValue(note?.ToJsonString() ?? "null");
        }

        writer.WriteEndObject();

        writer.WriteString("status", EnumNames.Of(fit.Status));
        writer.WriteNumber("iterations", fit.Iterations);
        writer.WriteNumber("solveSeconds", fit.Elapsed.TotalSeconds);
        writer.WriteIfPresent("objective", fit.Objective);
        writer.WriteIfPresent("lowerBound", fit.LowerBound);
        writer.WriteNumber("krausRank", fit.KrausRank);
        writer.WriteIfPresent("noiseScale", fit.NoiseScale);
        writer.WriteIfPresent("rate", fit.Rate);
        writer.WriteIfPresent(
            "successProbability",
            fit.Options.Lossy || fit.Leakage is not null ? fit.Channel.SuccessProbability : null
        );
        writer.WriteNumber("draws", fit.Draws);
        writer.WriteNumber("circuits", fit.Data.WholeCircuits.Length);
        writer.WriteIfPresent("circuitsInFile", fit.Data.CircuitsInFile);
        writer.WriteNumber("purity", fit.Factor.Purity);
        writer.WriteIfPresent("unitarity", fit.Data.Scheme == Scheme.State ? null : fit.Channel.Unitarity);
        if (score is not null)
        {
            ScoreFile.Write(writer, score);
            writer.WriteNumber("targetSignature", SavedFigures.SignatureOf(score.Factor));
        }
        else
        {
            writer.WriteIfPresent("effectiveDraws", fit.EffectiveDraws);
            writer.WriteIfPresent("rHat", fit.RHat);
        }

        LeakageFile.Write(writer, fit.Leakage);
        TuningFile.Write(writer, fit.FSim);
        ApparatusFile.Write(writer, fit);
        ScoreFile.WriteDiagnoses(writer, score?.Diagnoses ?? fit.Diagnoses);
        writer.WriteNumbers("flagged", fit.Flagged.Select(row => (double)row));
        writer.WriteNumbers("corruption", fit.Corruption);
        if (fit.Fit.IsJoint || fit.Data.HasThreeLevels)
            writer.WriteNumbers("predictions", fit.Predictions);
        if (fit.OutlierProbabilities is { } probabilities)
            writer.WriteNumbers("outlierProbability", probabilities);
        if (fit.Data.Scheme == Scheme.State)
            writer.WriteMatrix("rho", fit.Factor.Mix(fit.Factor.Columns));
        else if (fit.Factor.Order <= Limits.DenseOrder)
            writer.WriteMatrix("chi", OperatorBasis.Pauli.Chi(fit.Factor));
        else
            WriteKraus(writer, fit.Factor);
        DrawsFile.Write(writer, fit);
    }

    public static void WriteKraus(Utf8JsonWriter writer, ChoiFactor channel)
    {
        writer.WriteNumber("depolarizing", channel.Depolarizing);
        writer.WriteMatrices("kraus", channel.Kraus());
    }

    private static void WriteOptions(Utf8JsonWriter writer, Reconstruction fit)
    {
        var options = fit.Options;
        writer.WriteString("data", fit.Data.Path);
        writer.WriteNumber("mu1", options.Mu1);
        writer.WriteNumber("mu2", options.Mu2);
        writer.WriteNumber("tau2", options.Tau2);
        writer.WriteString("basis", options.Basis.Name);
        writer.WriteBoolean("real", options.Real);
        writer.WriteNumber("tolerance", options.Tolerance);
        writer.WriteNumber("maxIterations", options.MaxIterations);
        writer.WriteIfPresent("timeLimit", options.TimeLimit?.TotalSeconds);
        writer.WriteNumber("threads", options.ThreadCount);
        writer.WriteNumber("seed", options.Seed);
        writer.WriteNumber("draws", options.DrawCount(fit.Data));
        writer.WriteNumber("bootstrap", options.Bootstrap);
        writer.WriteBoolean("lossy", options.Lossy);
        writer.WriteBoolean("warmStart", fit.WasWarmStarted);
        if (options.Apparatus is { } apparatus)
            writer.WriteString("apparatus", EnumNames.Of(apparatus));
        if (options.Spam is { } spam)
            SpamFile.Write(writer, "spam", spam);
    }
}
