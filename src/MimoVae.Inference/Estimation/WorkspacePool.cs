using System.Collections.Concurrent;

namespace MimoVae.Inference;

/// <summary>Lends each caller a workspace of its own. It makes a new one only when more calls overlap than ever before.</summary>
internal sealed class WorkspacePool(EstimatorPlan plan, int vectorWidth)
{
    private readonly ConcurrentBag<Workspace> _idle = [];

    /// <summary>Until two calls overlap, the only workspace waits here, where it is quicker to reach than in the bag.</summary>
    private Workspace? _onlyOne;
    private int _made;

    public WorkspacePool(EstimatorPlan plan)
        : this(plan, Kernels.BestWidth)
    {
    }

    public Lease Rent() => new(TakeOnlyOne() ?? TakeFromBag() ?? Make(), this);

    private Workspace? TakeOnlyOne() => _onlyOne is null ? null : Interlocked.Exchange(ref _onlyOne, null);

    private Workspace? TakeFromBag() => _idle.TryTake(out Workspace? idle) ? idle : null;

    private Workspace Make()
    {
        Interlocked.Increment(ref _made);
        return new(plan, vectorWidth);
    }

    private void Return(Workspace workspace)
    {
        if (_made == 1)
        {
            Volatile.Write(ref _onlyOne, workspace);
        }
        else
        {
            _idle.Add(workspace);
        }
    }

    /// <summary>A workspace, which goes back to the pool when this is disposed.</summary>
    public readonly struct Lease(Workspace workspace, WorkspacePool pool) : IDisposable
    {
        public Workspace Workspace => workspace;

        public void Dispose() => pool.Return(workspace);
    }
}
