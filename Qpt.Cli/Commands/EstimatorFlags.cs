namespace Qpt.Cli;

/// <summary>The flags that say how to reconstruct, shared by the commands that do.</summary>
internal sealed class EstimatorFlags(Command command, string usualDraws)
{
    private const double DefaultTau1PerRow = 0.01;

    /// <summary>About ten thousand years, the longest that a time span holds comfortably.</summary>
    private const double LongestSeconds = 3e11;

    private readonly Option<int?> draws = command.Whole(
        "--draws",
        $"Draws from the posterior; 0 gives the quick fit alone. Default: {usualDraws}."
    );
    private readonly Option<Estimator> estimator = command.Choice<Estimator>("--estimator", "What to fit.");
    private readonly Option<Solver> solver = command.Choice<Solver>("--solver", "How to solve the lasso.");
    private readonly Option<DeviceKind> device = command.Choice<DeviceKind>("--device", "Where to compute.");
    private readonly Option<BasisName> basis = command.Choice<BasisName>(
        "--basis",
        "The basis of the lasso's l1 term; svd needs a target."
    );
    private readonly Option<double?> mu1 = command.Number(
        "--mu1",
        "The lasso's weight of the l1 norm of chi. Default: 1e-5."
    );
    private readonly Option<double?> mu2 = command.Number(
        "--mu2",
        "The lasso's weight of the corruption. Default: 1e-3."
    );
    private readonly Option<double?> tau1 = command.Number(
        "--tau1",
        "The weight of the trace norm in the Choi and state schemes, where that norm is constant. Default: 0.01 a row."
    );
    private readonly Option<double?> tau2 = command.Number(
        "--tau2",
        "The weight of the corruption in the Choi and state schemes. Default: 1e-2."
    );
    private readonly Option<bool> real = command.Switch(
        "--real",
        "Restrict the lasso to a real matrix, as the paper's figures need. Not for hardware data."
    );
    private readonly Option<double?> tolerance = command.Number(
        "--tolerance",
        "The relative duality gap at which the lasso stops. Default: 1e-4."
    );
    private readonly Option<int?> maxIterations = command.Whole("--max-iterations", "Default: 100000.");
    private readonly Option<double?> timeLimit = command.Number(
        "--time-limit",
        "Stop a solve after this many seconds."
    );
    private readonly Option<int?> threads = command.Threads();

    private enum BasisName
    {
        Pauli,
        Computational,
        Svd,
    }

    public double Tau1(ParseResult parsed, int rows) => parsed.GetValue(tau1) ?? (DefaultTau1PerRow * rows);

    /// <summary>Warnings about flags that this run does not use.</summary>
    public IEnumerable<string> Unused(ParseResult parsed, Scheme scheme)
    {
        bool isLasso = parsed.GetValue(estimator) == Estimator.Lasso;
        Option<double?>[] unused =
            !isLasso ? [mu1, mu2, tau1, tau2, tolerance]
            : scheme == Scheme.Process ? [tau1, tau2]
            : [mu1, mu2];
        string where = isLasso
            ? $"in the {EnumNames.Of(scheme)} scheme"
            : "on the robust estimator; add --estimator lasso";
        return unused
            .Where(option => parsed.GetValue(option) is not null)
            .Select(option => $"{option.Name} has no effect {where}.");
    }

    public ReconstructionOptions Read(ParseResult parsed, Channel? target)
    {
        InvalidInputException.ThrowIf(parsed.GetValue(tau1) < 0, "The weight tau1 must not be negative.");
        var defaults = new ReconstructionOptions();
        return new()
        {
            Estimator = parsed.GetValue(estimator),
            Draws = parsed.GetValue(draws),
            Solver = parsed.GetValue(solver),
            Device = parsed.GetValue(device),
            Basis = parsed.GetValue(basis) switch
            {
                BasisName.Pauli => OperatorBasis.Pauli,
                BasisName.Computational => OperatorBasis.Computational,
                _ => OperatorBasis.Svd(
                    target is { Qubits: <= 4 }
                        ? target
                        : throw new InvalidInputException("--basis svd needs a gate of up to four qubits as --target.")
                ),
            },
            Mu1 = parsed.GetValue(mu1) ?? defaults.Mu1,
            Mu2 = parsed.GetValue(mu2) ?? defaults.Mu2,
            Tau2 = parsed.GetValue(tau2) ?? defaults.Tau2,
            Real = parsed.GetValue(real),
            Tolerance = parsed.GetValue(tolerance) ?? defaults.Tolerance,
            MaxIterations = parsed.GetValue(maxIterations) ?? defaults.MaxIterations,
            TimeLimit = parsed.GetValue(timeLimit) is { } seconds
                ? TimeSpan.FromSeconds(seconds <= 0 ? 0 : Math.Clamp(seconds, 1e-6, LongestSeconds))
                : null,
            Threads = parsed.GetValue(threads),
        };
    }
}
