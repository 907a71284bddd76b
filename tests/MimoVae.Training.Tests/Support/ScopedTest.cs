using TorchSharp;

namespace MimoVae.Training.Tests;

/// <summary>Frees the tensors that each test makes.</summary>
public abstract class ScopedTest
{
    private DisposeScope _scope;

    [SetUp]
    public void OpenScope() => _scope = torch.NewDisposeScope();

    [TearDown]
    public void CloseScope() => _scope.Dispose();
}
