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

    /// <summary>The channel of any channel file, and the result too if the file is one.</summary>
    public static (Channel Channel, Reconstruction? Result) ReadGate(string path) => JsonInput.Read(path, root =>
        {
            var result = root.Find("estimator") is null || root.Find("rho") is not null ? null : Read(root, null);
            return (result?.Channel ?? ChannelFile.ReadChannel(root), result);
        });

    private static Reconstruction Read(JsonElement root, TomographyData? data)
    {
        ChannelFile.RequireKnownVersion(root);
        InvalidInputException.ThrowIf(
            root.Find("estimator") is null,
            "This is not a result file. A bare channel loads with Channel.Load."
        );
        var channel = root.Find("rho") is null ? ChannelFile.ReadChannel(root) : null;
        var factor = channel?.Factor ?? ChannelFile.ReadState(root).Factor;
        var options = ReadOptions(root);
        double[] corruption = Numbers(root, "corruption") ?? [];
        var problem = data is null ? null : new Problem(data, options);
        InvalidInputException.ThrowIf(
            problem?.Design is { } design
                && (design.Count, design.Order, design.Inputs) != (corruption.Length, factor.Order, factor.Inputs),
            "The result is not of this data: its size or its number of rows differs."
        );

        // Draws that lose probability, in a fit that was not asked to, belong to a diagnosed loss.
        var posterior = DrawsFile.Read(root, factor);
        bool isDiagnosed = posterior?.Best.IsLossy == true && !options.Lossy;
        var fit = new Fit(problem, factor, Whole(root, "krausRank"), Choice<Solver>(root, "solver"))
        {
            Corruption = corruption,
            Flagged = root.Get("flagged").Indices("flagged", corruption.Length),
            OutlierProbabilities = Numbers(root, "outlierProbability"),
            SuccessProbability = channel?.SuccessProbability ?? 1,
            Objective = Number(root, "objective"),
            LowerBound = Number(root, "lowerBound"),
            NoiseScale = Number(root, "noiseScale"),
            Rate = Number(root, "rate"),
            Posterior = isDiagnosed ? null : posterior,
        };
        return new Reconstruction(
            options,
            data is null ? fit : fit with { Predictions = fit.Predict() },
            isDiagnosed && posterior is not null
                ? PosteriorEstimator.WithMean(fit, posterior, hasUnknownRate: fit.Rate is not null)
                : null,
            ReadDiagnoses(root, corruption.Length)
        )
        {
            Status = Choice<SolveStatus>(root, "status"),
            Iterations = Whole(root, "iterations"),
            Elapsed = TimeSpan.FromSeconds(
                Math.Clamp(root.Get("solveSeconds").Number("solveSeconds"), 0, int.MaxValue)
            ),
            Device = Choice<DeviceKind>(root, "device"),
            DeviceName = root.Get("deviceName").Text("deviceName"),
            Draws = Whole(root, "draws"),
            Saved = posterior is null ? ReadFigures(root) : null,
        };
    }

    private static ReconstructionOptions ReadOptions(JsonElement root)
    {
        var saved = root.Get("options");
        var usual = new ReconstructionOptions();
        bool Is(string key) => saved.Find(key)?.ValueKind == JsonValueKind.True;
        return new ReconstructionOptions
        {
            Estimator = Choice<Estimator>(root, "estimator"),
            Mu1 = Number(saved, "mu1") ?? usual.Mu1,
            Mu2 = Number(saved, "mu2") ?? usual.Mu2,
            Tau2 = Number(saved, "tau2") ?? usual.Tau2,
            Basis =
                saved.Find("basis")?.Text("basis") == OperatorBasis.Computational.Name
                    ? OperatorBasis.Computational
                    : usual.Basis,
            Real = Is("real"),
            Tolerance = Number(saved, "tolerance") ?? usual.Tolerance,
            MaxIterations = Whole(saved, "maxIterations"),
            TimeLimit = Number(saved, "timeLimit") is { } seconds
                ? TimeSpan.FromSeconds(Math.Clamp(seconds, 0, int.MaxValue))
                : null,
            Threads = Whole(saved, "threads"),
            Seed = Whole(saved, "seed"),
            Draws = Whole(saved, "draws"),
            Bootstrap = Whole(saved, "bootstrap"),
            Lossy = Is("lossy"),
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

    private static SavedFigures? ReadFigures(JsonElement root)
    {
        if ((Number(root, "processFidelity") ?? Number(root, "stateFidelity")) is not { } fidelity)
            return null;

        // A gate and its inverse can give one fidelity, but not the same terms.
        double? signature = Number(root, "targetSignature");
        ErrorBudget? budget = null;
        if (signature is not null && root.Find("errorBudget") is { } parts)
            budget = new ErrorBudget(
                parts.Get("coherent").Number("coherent"),
                parts.Get("incoherent").Number("incoherent"),
                Array.ConvertAll(root.Get("errorTerms").List("errorTerms"), ReadTerm),
                root.Find("errorTermsNote")?.Text("errorTermsNote")
            );
        return new SavedFigures(
            fidelity,
            signature,
            Interval(root, "fidelityInterval"),
            Number(root, "fidelityWithLoss"),
            Interval(root, "fidelityWithLossInterval"),
            budget
        );
    }

    private static ErrorTerm ReadTerm(JsonElement term) =>
        new(
            term.Get("kind").Text("kind") == "H" ? ErrorKind.Hamiltonian : ErrorKind.Stochastic,
            term.Get("pauli").Text("pauli"),
            term.Get("value").Number("value"),
            Interval(term, "interval"),
            term.Find("standsOut")?.ValueKind == JsonValueKind.True
        );

    private static double? Number(JsonElement parent, string key) => parent.Find(key)?.Number(key);

    private static int Whole(JsonElement parent, string key) =>
        (int)Math.Clamp(Number(parent, key) ?? 0, int.MinValue, int.MaxValue);

    private static double[]? Numbers(JsonElement parent, string key) =>
        parent.Find(key) is { } list ? Array.ConvertAll(list.List(key), item => item.Number(key)) : null;

    private static (double, double)? Interval(JsonElement parent, string key) =>
        Numbers(parent, key) switch
        {
            null => null,
            [var low, var high] => (low, high),
            _ => throw new InvalidInputException($"\"{key}\" must hold two numbers."),
        };

    private static T Choice<T>(JsonElement parent, string key)
        where T : struct, Enum
    {
        string name = parent.Get(key).Text(key);
        return EnumNames.Find<T>(name)
            ?? throw new InvalidInputException($"The {key} '{Messages.Excerpt(name)}' is unknown.");
    }
}
