using System.Text.Json;
using Qpt.Estimators;
using Qpt.Estimators.Posterior;
using Qpt.Results;

namespace Qpt.Formats;

/// <summary>Reads a result file back.</summary>
internal static class ResultReader
{
    public static Reconstruction Read(string path, TomographyData? data) =>
        JsonInput.Read(path, root => Read(root, data));

    public static Reconstruction Read(JsonElement root, TomographyData? data)
    {
        InvalidInputException.ThrowIf(
            root.ValueKind == JsonValueKind.Array,
            "This is a list of results, which loads with Reconstruction.LoadAll."
        );
        ChannelFile.RequireKnownVersion(root);
        InvalidInputException.ThrowIf(
            root.Find("estimator") is null,
            "This is not a result file. A bare channel loads with Channel.Load."
        );
        var channel = root.Find("rho") is null ? ChannelFile.ReadChannel(root) : null;
        var factor = channel?.Factor ?? StateFile.Read(root).Factor;
        var options = ReadOptions(root);
        double[] corruption = root.Numbers("corruption") ?? [];
        var problem = data is null ? null : new Problem(data, options);
        InvalidInputException.ThrowIf(
            problem?.Design is { } design
                && (design.Count, design.Order, design.Inputs) != (corruption.Length, factor.Order, factor.Inputs),
            "The result is not of this data: its size or its number of rows differs."
        );
        InvalidInputException.ThrowIf(
            data is not null && root.Find("dataDigest")?.Text("dataDigest") is { } digest && digest != data.Digest(),
            "The result is not of this data: its settings or its values differ."
        );

        // The channel alone does not give the rows of a fitted apparatus.
        var (apparatus, qubits) = ApparatusFile.Read(root, options.Spam is not null);
        double[]? predictions = root.Numbers("predictions");
        InvalidInputException.ThrowIf(
            predictions is not null && predictions.Length != corruption.Length,
            "\"predictions\" must hold one number for each row."
        );

        // Draws that lose probability, in a fit that was not asked to, belong to a diagnosed loss.
        var posterior = DrawsFile.Read(root, factor);
        bool isDiagnosed = posterior?.Best is { IsLossy: true, IsLeaky: false } && !options.Lossy;
        var fit = new Fit(problem, factor, root.Whole("krausRank"), root.Choice<Solver>("solver"))
        {
            Corruption = corruption,
            Flagged = root.Get("flagged").Indices("flagged", corruption.Length),
            OutlierProbabilities = root.Numbers("outlierProbability"),
            SuccessProbability = channel?.SuccessProbability ?? 1,
            Objective = root.Figure("objective"),
            LowerBound = root.Figure("lowerBound"),
            NoiseScale = root.Figure("noiseScale"),
            Rate = root.Figure("rate"),
            FittedQubits = qubits,
            Leakage = LeakageFile.Read(root),
            Posterior = isDiagnosed ? null : posterior,
        };
        return new Reconstruction(
            options,
            data is null ? fit : fit with { Predictions = predictions ?? fit.Predict() },
            isDiagnosed && posterior is not null
                ? PosteriorEstimator.WithMean(fit, posterior, hasUnknownRate: fit.Rate is not null)
                : null,
            ReadDiagnoses(root, corruption.Length)
        )
        {
            Source = root.Clone(),
            Apparatus = apparatus,
            SavedDepths = ApparatusFile.ReadDepths(root),
            Status = root.Choice<SolveStatus>("status"),
            Iterations = root.Whole("iterations"),
            Elapsed = TimeSpan.FromSeconds(
                Math.Clamp(root.Get("solveSeconds").Number("solveSeconds"), 0, int.MaxValue)
            ),
            Device = root.Choice<DeviceKind>("device"),
            DeviceName = root.Get("deviceName").Text("deviceName"),
            Draws = root.Whole("draws"),
            Saved = posterior is null ? ReadFigures(root, int.Log2(factor.Outputs)) : null,
            FSim = TuningFile.ReadFSim(root),
        };
    }

    private static ReconstructionOptions ReadOptions(JsonElement root)
    {
        var saved = root.Get("options");
        var usual = new ReconstructionOptions();
        bool Is(string key) => saved.Find(key)?.ValueKind == JsonValueKind.True;
        return new ReconstructionOptions
        {
            Estimator = root.Choice<Estimator>("estimator"),
            Mu1 = saved.Figure("mu1") ?? usual.Mu1,
            Mu2 = saved.Figure("mu2") ?? usual.Mu2,
            Tau2 = saved.Figure("tau2") ?? usual.Tau2,
            Basis =
                saved.Find("basis")?.Text("basis") == OperatorBasis.Computational.Name
                    ? OperatorBasis.Computational
                    : usual.Basis,
            Real = Is("real"),
            Tolerance = saved.Figure("tolerance") ?? usual.Tolerance,
            MaxIterations = saved.Whole("maxIterations"),
            TimeLimit = saved.Figure("timeLimit") is { } seconds
                ? TimeSpan.FromSeconds(Math.Clamp(seconds, 0, int.MaxValue))
                : null,
            Threads = saved.Whole("threads"),
            Seed = saved.Whole("seed"),
            Draws = saved.Whole("draws"),
            Bootstrap = saved.Whole("bootstrap"),
            Lossy = Is("lossy"),
            Apparatus = saved.Find("apparatus") is null ? null : saved.Choice<ApparatusKind>("apparatus"),
            Spam = saved.Find("spam") is { } spam ? SpamFile.Read(spam) : null,
        };
    }

    /// <summary>The first release wrote only the sentences.</summary>
    private static Diagnosis[] ReadDiagnoses(JsonElement root, int rows) =>
        root.Find("diagnostics") is { } list
            ? Array.ConvertAll(list.List("diagnostics"), item => new Diagnosis(
                item.Get("code").Text("code"),
                item.Get("message").Text("message"),
                item.Get("rows").Indices("rows", rows)
            ))
            : Array.ConvertAll(root.Get("warnings").List("warnings"), item => new Diagnosis(
                Codes.Uncoded,
                item.Text("warnings")
            ));

    private static SavedFigures? ReadFigures(JsonElement root, int qubits)
    {
        if ((root.Figure("processFidelity") ?? root.Figure("stateFidelity")) is not { } fidelity)
            return null;

        // A gate and its inverse can give one fidelity, but not the same terms.
        double? signature = root.Figure("targetSignature");
        ErrorBudget? budget = null;
        if (signature is not null && root.Find("errorBudget") is { } parts)
            budget = new ErrorBudget(
                parts.Get("coherent").Number("coherent"),
                parts.Get("incoherent").Number("incoherent"),
                Array.ConvertAll(root.Get("errorTerms").List("errorTerms"), ReadTerm),
                root.Find("errorTermsNote")?.Text("errorTermsNote")
            )
            {
                IncoherentInterval = parts.Interval("incoherentInterval"),
                IsAfterVirtualZ = root.Find("errorTermsAfterVirtualZ")?.ValueKind == JsonValueKind.True,
            };
        return new SavedFigures(
            fidelity,
            signature,
            root.Interval("fidelityInterval"),
            root.Figure("fidelityWithLoss"),
            root.Interval("fidelityWithLossInterval"),
            budget,
            TuningFile.ReadVirtualZ(root, qubits)
        );
    }

    private static ErrorTerm ReadTerm(JsonElement term) =>
        new(
            term.Get("kind").Text("kind") == "H" ? ErrorKind.Hamiltonian : ErrorKind.Stochastic,
            term.Get("pauli").Text("pauli"),
            term.Get("value").Number("value"),
            term.Interval("interval"),
            term.Find("standsOut")?.ValueKind == JsonValueKind.True
        );
}
