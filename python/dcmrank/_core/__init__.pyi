from . import explain as explain
from . import generate as generate
from . import graph as graph
from . import limit as limit
from . import model as model
from . import ranking as ranking
from . import study as study
from . import text as text
