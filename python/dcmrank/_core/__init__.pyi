from . import experiment as experiment
from . import generate as generate
from . import graph as graph
from . import limit as limit
from . import model as model
from . import null as null
from . import ranking as ranking
from . import text as text
