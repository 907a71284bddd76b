using MimoVae.Models;

namespace MimoVae.Evaluation;

/// <summary>A piece of an experiment that needs no other. Within one recipe, its name settles its result.</summary>
/// <param name="Name">The name, fit for a file.</param>
/// <param name="Compute">Computes the result, which is kept as JSON.</param>
internal sealed record Cell(string Name, Func<CellContext, object> Compute);

/// <summary>What a cell is given while it runs.</summary>
/// <param name="FileStem">The path, less an extension, of any file that the cell keeps.</param>
/// <param name="Device">Where networks train.</param>
/// <param name="Report">Takes the share of the cell that is done.</param>
/// <param name="CancellationToken">Stops the work.</param>
internal sealed record CellContext(
    string FileStem, ComputeDevice Device, Action<double> Report, CancellationToken CancellationToken)
{
    /// <summary>The context of a stage that spans these shares of the cell.</summary>
    public CellContext Stage(double start, double end) =>
        this with { Report = share => Report(double.Lerp(start, end, share)) };

    /// <summary>Passes reports on at once, where <see cref="Progress{T}"/> would queue them.</summary>
    public IProgress<T> Progress<T>(Func<T, double> share) => new Relay<T>(value => Report(share(value)));

    private sealed class Relay<T>(Action<T> report) : IProgress<T>
    {
        public void Report(T value) => report(value);
    }
}
