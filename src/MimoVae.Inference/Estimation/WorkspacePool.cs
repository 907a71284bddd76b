using System.Collections.Concurrent;

namespace MimoVae.Inference;

/// <summary>Lends each caller a workspace of its own. It makes a new one only when more calls overlap than ever before.</summary>
internal sealed class WorkspacePool(EstimatorPlan plan, int vectorWidth)
{
    private readonly ConcurrentBag<Workspace> _idle = [];

    public WorkspacePool(EstimatorPlan plan)
        : this(plan, Kernels.BestWidth)
    {
    }

    public Lease Rent() => new(_idle.TryTake(out Workspace? idle) ? idle : new(plan, vectorWidth), _idle);

    /// <summary>A workspace, which goes back to the pool when this is disposed.</summary>
    public readonly struct Lease(Workspace workspace, ConcurrentBag<Workspace> idle) : IDisposable
    {
        public Workspace Workspace => workspace;

        public void Dispose() => idle.Add(workspace);
    }
}
